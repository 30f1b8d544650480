/* Unrolling a counted loop whose trips are not known: a second loop in front of it takes several
 * trips at a time, for as long as the counter is far from its limit. */
#ifndef DRIVE_BATCH_H
#define DRIVE_BATCH_H

#include "drive/entry_state.h"

typedef struct {
    node_id phi;   /* of the head */
    node_id limit; /* a constant, or a value from before the loop */
    int64_t step;
    integer_kind order; /* how the counter compares with the limit on its way, or INTEGER_NONE */
} loop_counter;

/* A phi with a constant step that some exit of the loop compares with a fixed limit. */
bool batch_find_counter(const graph *function, const control_flow *flow, const drive_area *area,
                        loop_counter *counter);

typedef struct {
    graph *code; /* a replacement for one trip, which then goes on to the loop; or NULL */
    double steps_before, steps_after; /* instructions for each trip */
} batch_loop;

/* `trip` is one trip of the loop (ENTER_ONCE). It uses up the entry state. */
batch_loop batch_build(const graph *function, const fragment *trip, entry_state *known,
                       const loop_counter *counter, uint32_t trips);

#endif
