/* Decides conditions in which the applications of solver/floats.h have their meaning. */
#ifndef SOLVER_FLOAT_QUERY_H
#define SOLVER_FLOAT_QUERY_H

#include "solver/solver.h"

/* As solver_check. The condition may have no other applications. A model, which is always checked
 * by evaluation, binds the applications too. */
solver_answer solver_check_floats(solver *prover, term_table *terms, term condition,
                                  uint32_t budget, term_model *model);

/* Bits of that width that are often a corner case of some float, integer or lane. */
uint64_t sample_number(uint64_t noise, unsigned width);
uint64_t sample_float(uint64_t noise, unsigned width);

#endif
