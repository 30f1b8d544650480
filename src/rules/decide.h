/* Decides conditions about rules. Their symbolic shift counts and divisors are hard for a solver,
 * but each of the few values that matter is easy, so those are taken one at a time. */
#ifndef RULES_DECIDE_H
#define RULES_DECIDE_H

#include "rules/encode.h"
#include "solver/solver.h"

/* Roughly, for sharing out an allowance of time. */
enum { RULE_BUDGET_PER_MICROSECOND = 3 };

/* Like solver_check, for a condition over an encoding's terms. Takes what all the cases use from
 * `*budget`. */
solver_answer rule_decide(solver *prover, rule_encoding *encoding, term condition, uint32_t *budget,
                          term_model *model);

#endif
