/* For a caller that has tried a decision diagram itself, or knows that one would fail. */
#ifndef SOLVER_DIRECT_H
#define SOLVER_DIRECT_H

#include "solver/solver.h"

/* Like solver_check, but the whole budget goes to Z3. `model` must not be NULL. */
solver_answer solver_check_directly(solver *prover, term_table *terms, term condition,
                                    uint32_t budget, term_model *model);

#endif
