/* The time of one trip of an innermost loop, on a processor that runs instructions out of order. A
 * trip takes as long as its instructions need to issue, or as its carried values need to come
 * round, whichever is more, and longer for each branch that is mispredicted. */
#ifndef COST_LOOP_TIME_H
#define COST_LOOP_TIME_H

#include "cost/counts.h"
#include "graph/analysis.h"

typedef struct {
    float slots;            /* issue slots, with those for spills */
    float recurrence;       /* cycles on the longest cycle of dependent values */
    float mispredictions;   /* none without a profile */
    int32_t free_registers; /* of the integer ones, where the fewest are free; may be negative */
    bool calls;             /* so the rest is only a part of the time */
} trip_time;

float trip_issue_cycles(trip_time time);
float trip_cycles(trip_time time);

static inline bool trip_waits_for_values(trip_time time) {
    return time.recurrence > trip_issue_cycles(time);
}

typedef struct {
    node_id from, to;
    float latency;
    float weight; /* into a phi, the share of the arrivals; otherwise 0 */
} dependence;

typedef struct {
    float ready;
    float next; /* of a carried value: when it is ready for the next trip */
    bool is_critical;
    bool is_live; /* while registers are counted */
} timed_value;

typedef struct {
    const graph *function;
    const control_flow *flow;
    const profile *measured;
    const float *frequencies; /* by block; NULL without a profile */
    /* The rest is of the loop that was last timed. */
    block_id header;
    trip_time time;
    index_vector blocks; /* in layout order */
    block_id *headers;   /* by block: that of the loop it was last found in */
    float *shares;       /* by block: of the trips, those that run it */
    VECTOR(dependence) within, carried;
    VECTOR(timed_value) values; /* by node */
} loop_timer;

/* The timer lives in the scratch arena. Nodes may change between its uses, but not the blocks.
 * `measured` may be NULL. */
loop_timer *loop_timer_open(const graph *function, const control_flow *flow,
                            const profile *measured);
/* Returns false unless the block heads a loop that holds no other. */
bool loop_timer_measure(loop_timer *timer, block_id header);
/* Finds the values on the loop's longest cycles. */
void loop_timer_mark_critical(loop_timer *timer);

static inline bool loop_holds(const loop_timer *timer, node_id node) {
    return timer->headers[node_at(timer->function, node)->block] == timer->header;
}

/* The cycle in which a value is at hand, some trips into the loop. */
static inline float loop_ready(const loop_timer *timer, node_id node) {
    return loop_holds(timer, node) ? timer->values.items[node].ready : 0;
}

static inline float loop_share(const loop_timer *timer, block_id block) {
    return timer->shares[block];
}

#endif
