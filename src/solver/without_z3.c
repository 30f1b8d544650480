/* Stands in for the files that use Z3, in a build without it. Every query that would have reached
 * Z3 stays unknown, so nothing is proved that was not, and less is. */
#include "solver/arithmetic.h"
#include "solver/presence.h"
#include "solver/z3_query.h"

solver_answer z3_query(solver *prover, const term_table *terms, const index_vector *order,
                       uint32_t budget, term_model *model) {
    (void)terms, (void)order, (void)model;
    /* As when Z3 gives up, so that a search which asks until its budget is spent comes to an end.
     */
    prover->statistics.effort += budget;
    return SOLVER_UNKNOWN;
}

solver_answer z3_query_floats(solver *prover, const term_table *terms, const index_vector *order,
                              uint32_t budget, term_model *model) {
    return z3_query(prover, terms, order, budget, model);
}

void z3_close(solver *prover) {
    (void)prover;
}

bool arithmetic_suits(const term_table *terms, arena *scratch, term condition) {
    (void)terms, (void)scratch, (void)condition;
    return false;
}

solver_answer solver_check_arithmetic(solver *prover, term_table *terms, term condition,
                                      uint32_t budget, term_model *model) {
    return solver_check(prover, terms, condition, budget, model);
}

bool solver_has_z3(void) {
    return false;
}

const char *solver_version(void) {
    return "none";
}
