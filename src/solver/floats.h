/* What float instructions mean, as terms over their bits.
 *
 * Sign operations are bitwise. Any other is an application with a reserved name, so the solver may
 * treat it as an unknown function; solver/float_query.h gives it its meaning. That is the meaning
 * of wasm_evaluate_float, in which an open NaN is the widest that it may be. So two equal
 * applications allow the same set of results. */
#ifndef SOLVER_FLOATS_H
#define SOLVER_FLOATS_H

#include "solver/operation.h"
#include "wasm/floats.h"

/* Models every scalar float instruction. `second` is TERM_NONE for a unary one. */
term_outcome term_float(term_table *terms, uint32_t opcode, term first, term second);

/* The instruction that a term applies, or 0. A comparison has width 1, and is eq, lt or le. A
 * conversion to an integer is the saturating one. */
uint32_t term_float_opcode(const term_node *node);
bool term_float_commutes(const term_node *node);

/* That application itself, by none of the laws of float_laws.c. */
term term_float_application(term_table *terms, uint32_t opcode, term first, term second);
/* The same by way of the laws. */
term term_float_normalized(term_table *terms, uint32_t opcode, term first, term second);

/* The x of x * 1, which is the form of all that only quietens a NaN; or TERM_NONE. */
term term_quietened_operand(const term_table *terms, term value);
term term_is_nan(term_table *terms, term value);

/* One of the values that an arithmetic instruction may give, where `widest` is its term. Any that
 * it may give is the value for some `choice`: for itself. */
term term_choose_nan(term_table *terms, term widest, term choice);

#endif
