/* What the synthesis passes ask of the search, and how hard they let it try. */
#ifndef PASSES_FUNCTION_SYNTHESIZE_EFFORT_H
#define PASSES_FUNCTION_SYNTHESIZE_EFFORT_H

#include "cost/estimate.h"
#include "passes/function/pass.h"
#include "synth/session.h"
#include "synth/slice.h"

typedef struct {
    graph *function;
    pass_context *context;
    slice_source source;
    uint64_t ticks;  /* for a slice of ordinary promise */
    bool deep;       /* larger slices are worth cutting */
    bool enumerates; /* there is time for that after resubstitution */
    synth_account account;
    float saved_time; /* by the latest result, each time that it runs */
} synthesis_run;

synthesis_run synthesis_start(graph *function, pass_context *context);

/* Whether the function has ticks left, and the job time. */
bool synthesis_goes_on(const synthesis_run *run);

/* Finishes the slice and searches. `root` is the node to be replaced, or a region's branch. Returns
 * whether the result is worth having at this level. */
bool synthesis_solve(synthesis_run *run, slicer *cut, node_id root, slice *cutout,
                     synth_result *result);

/* Whether the latest result may gain enough to be worth emitting the function to find out. */
bool synthesis_is_worth_a_trial(const synthesis_run *run, const slice *cutout,
                                const synth_result *result);

/* Tells `explain` and --report of a rewrite. */
void synthesis_note(const synthesis_run *run, const char *what, const slice *cutout,
                    const synth_result *result);

#endif
