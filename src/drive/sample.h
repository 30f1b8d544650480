/* What running a fragment shows, before any effort goes into proofs. */
#ifndef DRIVE_SAMPLE_H
#define DRIVE_SAMPLE_H

#include "drive/entry_state.h"

/* The replacement that returns the results of a conclusive run. */
graph *sample_constants(const graph *body, const run_outcome *outcome);
/* That replacement, if the constant inputs alone lead to them within the
 * given steps and with no effect; otherwise NULL. */
graph *sample_evaluate(const fragment *part, const entry_state *known, uint64_t step_limit);

typedef struct {
    drive_refusal refusal; /* if a run passed its limits */
    bool takes_one_way;    /* every run went the same way, with at least one branch and no guess */
    uint32_t most_effects; /* in one run */
    uint64_t most_steps;
} sample_verdict;

/* Runs the fragment on some inputs that its entry state allows. */
sample_verdict sample_runs(const fragment *part, entry_state *known, run_limits limits);

#endif
