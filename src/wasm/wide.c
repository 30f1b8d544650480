/* Computes 128-bit results from 64-bit parts, since C17 has no wider type. */
#include "wasm/wide.h"

static wide_value multiply_unsigned(uint64_t first, uint64_t second) {
    uint64_t first_low = (uint32_t)first, first_high = first >> 32;
    uint64_t second_low = (uint32_t)second, second_high = second >> 32;
    /* A product of two 32-bit parts leaves room for another such part, so neither sum wraps. */
    uint64_t one_cross = first_high * second_low + (first_low * second_low >> 32);
    uint64_t other_cross = first_low * second_high + (uint32_t)one_cross;
    return (wide_value){first * second,
                        first_high * second_high + (one_cross >> 32) + (other_cross >> 32)};
}

/* Read as unsigned, a negative factor is too large by 2^64. */
static wide_value multiply_signed(uint64_t first, uint64_t second) {
    wide_value product = multiply_unsigned(first, second);
    product.high -= (first >> 63) * second + (second >> 63) * first;
    return product;
}

wide_value wasm_evaluate_wide(uint32_t opcode, const uint64_t *operands) {
    switch (opcode) {
    case OP_I64_ADD128: {
        uint64_t low = operands[0] + operands[2];
        return (wide_value){low, operands[1] + operands[3] + (low < operands[0])};
    }
    case OP_I64_SUB128:
        return (wide_value){operands[0] - operands[2],
                            operands[1] - operands[3] - (operands[0] < operands[2])};
    case OP_I64_MUL_WIDE_S:
        return multiply_signed(operands[0], operands[1]);
    default: /* OP_I64_MUL_WIDE_U */
        return multiply_unsigned(operands[0], operands[1]);
    }
}
