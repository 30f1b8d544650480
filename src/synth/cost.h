/* Adds up the prices of cost/cost.h over a synthesis problem or its result. */
#ifndef SYNTH_COST_H
#define SYNTH_COST_H

#include "synth/problem.h"

/* Of getting a value to `uses` users. What a program computes itself is SYNTH_ON_STACK. */
code_cost synth_use_cost(synth_access access, uint32_t uses);

code_cost synth_result_cost(arena *memory, const synth_problem *problem,
                            const synth_result *result);
/* Of computing the goals as the problem does, from the nodes that are not SYNTH_HIDDEN. */
code_cost synth_problem_cost(arena *memory, const synth_problem *problem);

/* Whether a result of this cost is good enough for the problem. */
static inline bool synth_cost_admitted(const synth_problem *problem, code_cost cost) {
    return cost.bytes <= problem->byte_limit &&
           cost_is_less(problem->objective, cost, problem->bound);
}

#endif
