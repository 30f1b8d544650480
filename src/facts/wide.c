/* The low half is a plain i64 operation. A carry and the high half of an unsigned product never
 * fall when an operand rises, and a borrow falls with one and rises with the other, so their bounds
 * are their values at the bounds of the operands. */
#include "facts/wide.h"

#include "wasm/wide.h"

uint32_t wide_narrow_opcode(uint32_t opcode) {
    if (opcode == OP_I64_ADD128)
        return OP_I64_ADD;
    return opcode == OP_I64_SUB128 ? OP_I64_SUB : OP_I64_MUL;
}

static bool carries(uint64_t first, uint64_t second) {
    return first + second < first;
}

value_facts wide_carry(uint32_t opcode, const value_facts *operands) {
    integer_range first = operands[0].range, second = operands[2].range;
    if (opcode == OP_I64_ADD128)
        return value_between(carries(first.min, second.min), carries(first.max, second.max), 64);
    return value_between(first.max < second.min, first.min < second.max, 64);
}

static uint64_t high_product(uint32_t opcode, uint64_t first, uint64_t second) {
    return wasm_evaluate_wide(opcode, (const uint64_t[]){first, second}).high;
}

static value_facts transfer_high_product(uint32_t opcode, const value_facts *operands) {
    integer_range first = operands[0].range, second = operands[1].range;
    bool is_constant = value_is_constant(&operands[0]) && value_is_constant(&operands[1]);
    /* Where neither factor is negative, a signed product is an unsigned one. */
    if (opcode == OP_I64_MUL_WIDE_S && !is_constant && (first.max | second.max) > INT64_MAX)
        return value_unknown(64);
    return value_between(high_product(opcode, first.min, second.min),
                         high_product(opcode, first.max, second.max), 64);
}

value_facts wide_transfer(uint32_t opcode, uint32_t half, const value_facts *operands) {
    for (uint32_t position = 0; position < wide_operand_count(opcode); position++)
        if (value_is_impossible(&operands[position]))
            return value_unknown(64);
    integer_operation narrow = integer_operation_of(wide_narrow_opcode(opcode));
    if (half == WIDE_LOW)
        return value_transfer(narrow, &operands[0], &operands[wide_second_low(opcode)]);
    if (narrow.kind == INTEGER_MUL)
        return transfer_high_product(opcode, operands);
    value_facts highs = value_transfer(narrow, &operands[1], &operands[3]);
    value_facts carry = wide_carry(opcode, operands);
    return value_transfer(narrow, &highs, &carry);
}
