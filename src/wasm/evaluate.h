/* Evaluates a scalar instruction. Values are raw bits, zero-extended to 64. */
#ifndef WASM_EVALUATE_H
#define WASM_EVALUATE_H

#include "wasm/integer.h"
#include "wasm/opcode.h"

typedef enum {
    EVALUATION_VALUE,
    EVALUATION_TRAP,
    EVALUATION_UNKNOWN,
    EVALUATION_NAN, /* one whose bits the specification leaves open; not from wasm_evaluate */
} wasm_evaluation;

/* Evaluates arithmetic, a comparison, a conversion or a select. Any other opcode is unknown, and so
 * is a NaN whose bits the specification leaves open. Only a value writes to `result`. */
wasm_evaluation wasm_evaluate(uint32_t opcode, const uint64_t *operands, uint64_t *result);

/* The same for a scalar float instruction, but an open NaN is given too, as the widest that it may
 * be: positive, and canonical if every NaN among the operands is, or else with a payload of ones.
 */
wasm_evaluation wasm_evaluate_float(uint32_t opcode, const uint64_t *operands, uint64_t *result);

#endif
