/* What a pass is given, and the passes. A pass takes a tidy graph and says whether it changed it;
 * the pipeline then tidies the graph and rewinds its scratch arena. */
#ifndef PASSES_FUNCTION_PASS_H
#define PASSES_FUNCTION_PASS_H

#include "cost/model.h"
#include "module/positions.h"
#include "support/counters.h"
#include "support/record.h"

/* A mask of what is known about a step. */
typedef enum {
    STEP_EMITTED = 1,  /* no pass has had a hand in it, so there is nothing to fall back on */
    STEP_LEAP = 2,     /* it is several steps, which are offered one by one if it is refused */
    STEP_REASONED = 4, /* what is known of values was used */
    STEP_LOCAL = 8,    /* no callee's code was read, and no loop was run */
} step_kind;

/* Says whether the pipeline may go on from a version of the function. */
typedef struct {
    bool (*accepts)(void *state, byte_span body, step_kind kind);
    void *state;
} step_judge;

typedef struct {
    const settings *settings;
    counters *counters;                  /* this thread's */
    uint32_t features;                   /* the wasm_feature mask that the output may use */
    struct solver *solver;               /* this thread's; NULL at -O1 */
    const struct rule_set *rules;        /* NULL for none */
    struct synthesis_session *synthesis; /* shared by all threads; NULL for none */
    const profile *profile;              /* NULL for none */
    /* By function; NULL if calls may do anything. */
    const struct function_summary *summaries;
    source_positions positions;
    step_judge judge;          /* zeroed for none */
    uint32_t growth_allowance; /* bytes by which this function may grow */
    double deadline;           /* on the monotonic clock; 0 for none */
    bool is_last_run;          /* of the function, in which only `polish` and `bases` take part */
    record_log *log;           /* NULL unless `explain` or a report wants records */
} pass_context;

typedef bool pass_function(graph *function, pass_context *context);

/* Each is described at the top of the file or folder of its name. The table in pipeline.c orders
 * them. */
pass_function pass_addresses;
pass_function pass_bases;
pass_function pass_branches;
pass_function pass_drive;
pass_function pass_drive_calls;
pass_function pass_evaluate;
pass_function pass_heads;
pass_function pass_hoist;
pass_function pass_layout;
pass_function pass_lockstep;
pass_function pass_objects;
pass_function pass_peel;
pass_function pass_polish;
pass_function pass_reloads;
pass_function pass_rewrite;
pass_function pass_rewrite_critical;
pass_function pass_rewrite_demanded;
pass_function pass_rewrite_known;
pass_function pass_rotate;
pass_function pass_selects;
pass_function pass_short_copies;
pass_function pass_sink;
pass_function pass_stores;
pass_function pass_sweep;
pass_function pass_synthesize;
pass_function pass_synthesize_floats;
pass_function pass_synthesize_regions;
pass_function pass_tables;
pass_function pass_tails;
pass_function pass_threading;
pass_function pass_unroll;
pass_function pass_vectorize_blocks;
pass_function pass_vectorize_loops;
pass_function pass_widen_carries;
pass_function pass_widen_products;
pass_function pass_words;

/* Whether debug data allows one of two like nodes to stand for both. */
bool pass_may_merge(const graph *function, const pass_context *context, node_id first,
                    node_id second);

/* Whether --time-limit has run out. A search that may be long asks between its steps. */
bool pass_out_of_time(const pass_context *context);

/* Records a replacement that is about to be made. */
void pass_record_replacement(const graph *function, pass_context *context, const char *technique,
                             node_id node, node_id value, const char *proof);

static inline cost_policy pass_policy(pass_context *context) {
    return (cost_policy){level_of(context->settings), &context->growth_allowance};
}

/* `safe` says by node which ones cannot trap; it may be NULL. */
cost_model pass_cost_model(graph *function, pass_context *context, const control_flow *flow,
                           const bool *safe);

#endif
