/* What WebAssembly's integer instructions mean, as terms. */
#ifndef SOLVER_OPERATION_H
#define SOLVER_OPERATION_H

#include "solver/term.h"
#include "wasm/opcode.h"

typedef struct {
    term value; /* TERM_NONE if the opcode is not modelled; arbitrary where it traps */
    term traps; /* a condition; TERM_FALSE for all but division and remainder */
} term_outcome;

/* Models every i32 and i64 instruction from integers to an integer: arithmetic, comparisons, wrap
 * and the extensions. `right` is TERM_NONE for a unary one. For `select`, use
 * term_ite(terms, term_nonzero(terms, condition), first, second). */
term_outcome term_operation(term_table *terms, wasm_opcode opcode, term left, term right);

/* The same in a scaled-down machine whose i32 has `i32_width` bits (1 to 32) and whose i64 has
 * `i64_width` (i32_width to 64). Shift counts wrap at the operand's width. extend8_s and extend16_s
 * keep a quarter and a half of `i32_width` bits (rounded up), and extend32_s all of them. */
term_outcome term_scaled_operation(term_table *terms, wasm_opcode opcode, term left, term right,
                                   unsigned i32_width, unsigned i64_width);

/* Models an instruction of which opcode_is_wide holds. Its results are the low half, then the high.
 */
void term_wide_operation(term_table *terms, wasm_opcode opcode, const term *operands,
                         term results[2]);

#endif
