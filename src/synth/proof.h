/* Proving and refuting results. */
#ifndef SYNTH_PROOF_H
#define SYNTH_PROOF_H

#include "solver/solver.h"
#include "synth/search.h"

/* A solver for one search alone, so that its answers depend on nothing that came before. */
typedef struct {
    solver solver;
    counters *counters;
    uint64_t ticks;        /* what its calls have cost the search */
    uint32_t proof_budget; /* in the solver's units */
} synth_prover;

/* About what a first call of Z3 costs. */
enum { PROVER_START_TICKS = 300000 };

synth_prover prover_start(counters *counts, synth_budget budget);
/* solver_check_if_small, counted and charged for. */
solver_answer prover_check(synth_prover *prover, term_table *terms, term condition, uint32_t budget,
                           term_model *model);

/* Looks for inputs that satisfy the problem's conditions, on which `result` is wrong unless it is
 * NULL. They go in `inputs`, in the order of the nodes, unless that is NULL. A proof is free of
 * charge. */
solver_answer proof_find_inputs(synth_prover *prover, arena *scratch, const synth_problem *problem,
                                const synth_result *result, uint64_t *inputs);

typedef struct {
    const synth_result *reference; /* is known to give the goals' values; NULL for the problem */
    const synth_result *result;
    uint32_t budget; /* for Z3, or 0 to do without it */
} proof_step;

/* The same, for a result that differs little from another. */
solver_answer proof_check_step(synth_prover *prover, arena *scratch, const synth_problem *problem,
                               proof_step step, uint64_t *inputs);

#endif
