/* What a program costs. */
#ifndef SYNTH_COST_H
#define SYNTH_COST_H

#include "synth/problem.h"

/* Of one instruction, without its operands. */
synth_cost synth_operation_cost(uint32_t opcode);
synth_cost synth_constant_cost(uint32_t width, uint64_t bits);
/* Of getting a value to `uses` users. What a program computes itself is SYNTH_ON_STACK. */
synth_cost synth_use_cost(synth_access access, uint32_t uses);

synth_cost synth_result_cost(arena *memory, const synth_problem *problem,
                             const synth_result *result);
/* Of computing the goals as the problem does, from the nodes that are not SYNTH_HIDDEN. */
synth_cost synth_problem_cost(arena *memory, const synth_problem *problem);

static inline synth_cost synth_cost_sum(synth_cost first, synth_cost second) {
    return (synth_cost){first.bytes + second.bytes, first.cycles + second.cycles};
}

/* A number that orders costs under an objective. */
static inline uint64_t synth_cost_rank(synth_objective objective, synth_cost cost) {
    return objective == SYNTH_FOR_SIZE ? (uint64_t)cost.bytes << 32 | cost.cycles
                                       : (uint64_t)cost.cycles << 32 | cost.bytes;
}

/* Whether a result of this cost is good enough for the problem. */
static inline bool synth_cost_admitted(const synth_problem *problem, synth_cost cost) {
    return cost.bytes <= problem->byte_limit &&
           synth_cost_rank(problem->objective, cost) <
               synth_cost_rank(problem->objective, problem->bound);
}

#endif
