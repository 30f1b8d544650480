/* The enumerating search for a problem with one goal. */
#ifndef SYNTH_GOAL_H
#define SYNTH_GOAL_H

#include "synth/proof.h"

typedef struct {
    arena *memory, *scratch;
    synth_prover *prover;
    bool guessing;
    bool lean;                /* few operations and no hints, which lets a search reach further */
    const uint64_t *examples; /* as for synth_guess */
    uint32_t example_count;
} goal_context;

/* `seed`, if found, is a proved program to improve on. The result lives in context->memory, and
 * nothing else stays there. */
synth_result goal_search(const goal_context *context, const synth_problem *problem,
                         synth_budget budget, const synth_result *seed);

#endif
