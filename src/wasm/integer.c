/* The table from opcodes to integer operations, and their meaning at any width. */
#include "wasm/integer.h"

#include "wasm/opcode.h"

#define BOTH_WIDTHS(name, wide_result)             \
    [OP_I32_##name] = {INTEGER_##name, 32, 32, 0}, \
    [OP_I64_##name] = {INTEGER_##name, 64, wide_result, 0}

static const integer_operation operations[WASM_OPCODE_COUNT] = {
    BOTH_WIDTHS(CLZ, 64),
    BOTH_WIDTHS(CTZ, 64),
    BOTH_WIDTHS(POPCNT, 64),
    BOTH_WIDTHS(EQZ, 32),
    BOTH_WIDTHS(EQ, 32),
    BOTH_WIDTHS(NE, 32),
    BOTH_WIDTHS(LT_S, 32),
    BOTH_WIDTHS(LT_U, 32),
    BOTH_WIDTHS(GT_S, 32),
    BOTH_WIDTHS(GT_U, 32),
    BOTH_WIDTHS(LE_S, 32),
    BOTH_WIDTHS(LE_U, 32),
    BOTH_WIDTHS(GE_S, 32),
    BOTH_WIDTHS(GE_U, 32),
    BOTH_WIDTHS(ADD, 64),
    BOTH_WIDTHS(SUB, 64),
    BOTH_WIDTHS(MUL, 64),
    BOTH_WIDTHS(DIV_S, 64),
    BOTH_WIDTHS(DIV_U, 64),
    BOTH_WIDTHS(REM_S, 64),
    BOTH_WIDTHS(REM_U, 64),
    BOTH_WIDTHS(AND, 64),
    BOTH_WIDTHS(OR, 64),
    BOTH_WIDTHS(XOR, 64),
    BOTH_WIDTHS(SHL, 64),
    BOTH_WIDTHS(SHR_S, 64),
    BOTH_WIDTHS(SHR_U, 64),
    BOTH_WIDTHS(ROTL, 64),
    BOTH_WIDTHS(ROTR, 64),
    [OP_I32_WRAP_I64] = {INTEGER_EXTEND_U, 64, 32, 32},
    [OP_I64_EXTEND_I32_U] = {INTEGER_EXTEND_U, 32, 64, 32},
    [OP_I64_EXTEND_I32_S] = {INTEGER_EXTEND_S, 32, 64, 32},
    [OP_I32_EXTEND8_S] = {INTEGER_EXTEND_S, 32, 32, 8},
    [OP_I32_EXTEND16_S] = {INTEGER_EXTEND_S, 32, 32, 16},
    [OP_I64_EXTEND8_S] = {INTEGER_EXTEND_S, 64, 64, 8},
    [OP_I64_EXTEND16_S] = {INTEGER_EXTEND_S, 64, 64, 16},
    [OP_I64_EXTEND32_S] = {INTEGER_EXTEND_S, 64, 64, 32},
};

static const struct {
    uint8_t negated, mirrored;
} comparisons[] = {
    [INTEGER_EQ] = {INTEGER_NE, INTEGER_EQ},       [INTEGER_NE] = {INTEGER_EQ, INTEGER_NE},
    [INTEGER_LT_S] = {INTEGER_GE_S, INTEGER_GT_S}, [INTEGER_LT_U] = {INTEGER_GE_U, INTEGER_GT_U},
    [INTEGER_GT_S] = {INTEGER_LE_S, INTEGER_LT_S}, [INTEGER_GT_U] = {INTEGER_LE_U, INTEGER_LT_U},
    [INTEGER_LE_S] = {INTEGER_GT_S, INTEGER_GE_S}, [INTEGER_LE_U] = {INTEGER_GT_U, INTEGER_GE_U},
    [INTEGER_GE_S] = {INTEGER_LT_S, INTEGER_LE_S}, [INTEGER_GE_U] = {INTEGER_LT_U, INTEGER_LE_U},
};

integer_operation integer_operation_of(uint32_t opcode) {
    return opcode < WASM_OPCODE_COUNT ? operations[opcode] : (integer_operation){0};
}

uint32_t integer_opcode(integer_kind kind, uint32_t width) {
    uint32_t opcode = OP_I32_EQZ;
    while (opcode < OP_I64_ROTR &&
           (operations[opcode].kind != kind || operations[opcode].width != width))
        opcode++;
    return opcode;
}

integer_operation integer_operation_scaled(integer_operation operation, uint32_t word) {
    operation.width = (uint8_t)(operation.width * word / 32);
    operation.result_width = (uint8_t)(operation.result_width * word / 32);
    operation.kept = (uint8_t)((operation.kept * word + 31) / 32);
    return operation;
}

integer_kind integer_negated(integer_kind comparison) {
    return comparisons[comparison].negated;
}

integer_kind integer_mirrored(integer_kind comparison) {
    return comparisons[comparison].mirrored;
}

static bool divide(integer_operation operation, uint64_t first, uint64_t second, uint64_t *result) {
    if (second == 0)
        return false;
    int64_t dividend = integer_signed(first, operation.width);
    int64_t divisor = integer_signed(second, operation.width);
    switch (operation.kind) {
    case INTEGER_DIV_S:
        if (divisor == -1 && first == integer_sign_bit(operation.width))
            return false;
        *result = (uint64_t)(dividend / divisor);
        break;
    case INTEGER_REM_S:
        *result = divisor == -1 ? 0 : (uint64_t)(dividend % divisor);
        break;
    case INTEGER_DIV_U:
        *result = first / second;
        break;
    default:
        *result = first % second;
    }
    *result &= integer_mask(operation.width);
    return true;
}

bool integer_evaluate(integer_operation operation, uint64_t first, uint64_t second,
                      uint64_t *result) {
    if (integer_is_division(operation.kind))
        return divide(operation, first, second, result);
    *result = integer_compute(operation.kind, operation.width, operation.kept, first, second) &
              integer_mask(operation.result_width);
    return true;
}
