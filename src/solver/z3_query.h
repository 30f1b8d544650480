/* One query to Z3. Not for use outside this folder. */
#ifndef SOLVER_Z3_QUERY_H
#define SOLVER_Z3_QUERY_H

#include "solver/solver.h"

/* Can the last term of `order`, a list from term_collect, be true? If so, fills in the values of
 * the leaves that `model` lists. */
solver_answer z3_query(solver *prover, const term_table *terms, const index_vector *order,
                       uint32_t budget, term_model *model);
/* The same where the applications of solver/floats.h have their meaning. */
solver_answer z3_query_floats(solver *prover, const term_table *terms, const index_vector *order,
                              uint32_t budget, term_model *model);

void z3_close(solver *prover);

#endif
