/* The concrete evaluator of wide arithmetic. */
#ifndef WASM_WIDE_H
#define WASM_WIDE_H

#include "wasm/opcode.h"

typedef struct {
    uint64_t low, high;
} wide_value;

/* `opcode` is one for which opcode_is_wide holds. None of them traps. */
wide_value wasm_evaluate_wide(uint32_t opcode, const uint64_t *operands);

#endif
