/* Evaluates scalar operations on the host's IEEE 754 arithmetic.
 *
 * An f32 is computed as a double and then rounded. For +, -, *, / and sqrt that equals rounding
 * once, because a double has more than twice the precision of a float. */
#include "wasm/evaluate.h"

#include "wasm/floats.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define EITHER(name) OP_F32_##name : case OP_F64_##name

static wasm_evaluation give_bits(uint64_t bits, uint64_t *result) {
    *result = bits;
    return EVALUATION_VALUE;
}

static wasm_evaluation give_float(value_type type, double value, uint64_t *result) {
    if (isnan(value))
        return EVALUATION_NAN;
    /* Excess precision, as on an x87, would round twice. */
    if (FLT_EVAL_METHOD != 0)
        return EVALUATION_UNKNOWN;
    if (type == TYPE_F32) {
        float single = (float)value;
        uint32_t low = 0;
        memcpy(&low, &single, sizeof low);
        return give_bits(low, result);
    }
    memcpy(result, &value, sizeof value);
    return EVALUATION_VALUE;
}

/* Unlike fmin, this passes a NaN on and puts -0 below +0. */
static double minimum(double first, double second) {
    if (isnan(first) || isnan(second))
        return NAN;
    return first < second || (first == second && signbit(first)) ? first : second;
}

static wasm_evaluation truncate_float(const wasm_opcode_info *info, double value,
                                      uint64_t *result) {
    bool is_signed = conversion_is_signed(info);
    uint64_t mask = integer_mask(number_width(info->result));
    uint64_t largest = is_signed ? mask >> 1 : mask;
    double limit = ldexp(1, (int)number_width(info->result) - is_signed);
    value = trunc(value);
    if (value >= (is_signed ? -limit : 0) && value < limit)
        return give_bits(is_signed ? (uint64_t)(int64_t)value & mask : (uint64_t)value, result);
    if ((info->effects & EFFECT_TRAPS) != 0)
        return EVALUATION_TRAP;
    return give_bits(isnan(value) ? 0 : value > 0 ? largest : ~largest & mask, result);
}

static wasm_evaluation convert_integer(const wasm_opcode_info *info, uint64_t bits,
                                       uint64_t *result) {
    int64_t as_signed = integer_signed(bits, number_width(info->operands[0]));
    bool is_signed = conversion_is_signed(info);
    /* Through a double, a 64-bit integer would round twice on its way to an f32. */
    if (info->result == TYPE_F32)
        return give_float(TYPE_F32, is_signed ? (float)as_signed : (float)bits, result);
    return give_float(TYPE_F64, is_signed ? (double)as_signed : (double)bits, result);
}

static wasm_evaluation evaluate_float(uint32_t opcode, const uint64_t *operands, uint64_t *result) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    value_type type = info->result;
    uint64_t sign = (uint64_t)1 << (number_width(type) - 1);
    double first = float_value(operands[0], number_width(info->operands[0]));
    double second =
        info->operand_count > 1 ? float_value(operands[1], number_width(info->operands[1])) : 0;
    /* clang-format off */
    switch (opcode) {
    case EITHER(EQ): return give_bits(first == second, result);
    case EITHER(NE): return give_bits(first != second, result);
    case EITHER(LT): return give_bits(first < second, result);
    case EITHER(GT): return give_bits(first > second, result);
    case EITHER(LE): return give_bits(first <= second, result);
    case EITHER(GE): return give_bits(first >= second, result);
    case EITHER(ABS): return give_bits(operands[0] & ~sign, result);
    case EITHER(NEG): return give_bits(operands[0] ^ sign, result);
    case EITHER(COPYSIGN): return give_bits((operands[0] & ~sign) | (operands[1] & sign), result);
    case EITHER(CEIL): return give_float(type, ceil(first), result);
    case EITHER(FLOOR): return give_float(type, floor(first), result);
    case EITHER(TRUNC): return give_float(type, trunc(first), result);
    case EITHER(NEAREST): return give_float(type, nearbyint(first), result);
    case EITHER(SQRT): return give_float(type, sqrt(first), result);
    case EITHER(ADD): return give_float(type, first + second, result);
    case EITHER(SUB): return give_float(type, first - second, result);
    case EITHER(MUL): return give_float(type, first * second, result);
    case EITHER(DIV): return give_float(type, first / second, result);
    case EITHER(MIN): return give_float(type, minimum(first, second), result);
    case EITHER(MAX): return give_float(type, -minimum(-first, -second), result);
    case OP_F32_DEMOTE_F64: case OP_F64_PROMOTE_F32: return give_float(type, first, result);
    case OP_I32_REINTERPRET_F32: case OP_I64_REINTERPRET_F64:
    case OP_F32_REINTERPRET_I32: case OP_F64_REINTERPRET_I64: return give_bits(operands[0], result);
    default:
        return type_is_integer(type) ? truncate_float(info, first, result)
                                     : convert_integer(info, operands[0], result);
    }
    /* clang-format on */
}

wasm_evaluation wasm_evaluate_float(uint32_t opcode, const uint64_t *operands, uint64_t *result) {
    wasm_evaluation outcome = evaluate_float(opcode, operands, result);
    if (outcome != EVALUATION_NAN)
        return outcome;
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    uint32_t from = number_width(info->operands[0]), to = number_width(info->result);
    *result = float_canonical_nan(to);
    for (uint32_t position = 0; position < info->operand_count; position++)
        if (float_is_nan(operands[position], from) &&
            float_magnitude(operands[position], from) != float_canonical_nan(from))
            *result = integer_mask(to - 1);
    return outcome;
}

wasm_evaluation wasm_evaluate(uint32_t opcode, const uint64_t *operands, uint64_t *result) {
    if (opcode >= WASM_OPCODE_COUNT)
        return EVALUATION_UNKNOWN;
    if (opcode == OP_SELECT || opcode == OP_SELECT_TYPED)
        return give_bits(operands[operands[2] != 0 ? 0 : 1], result);
    integer_operation operation = integer_operation_of(opcode);
    if (operation.kind != INTEGER_NONE) {
        uint64_t second = integer_is_unary(operation.kind) ? 0 : operands[1];
        return integer_evaluate(operation, operands[0], second, result) ? EVALUATION_VALUE
                                                                        : EVALUATION_TRAP;
    }
    if (float_kind_of(opcode) == FLOAT_NONE)
        return EVALUATION_UNKNOWN;
    wasm_evaluation outcome = evaluate_float(opcode, operands, result);
    return outcome == EVALUATION_NAN ? EVALUATION_UNKNOWN : outcome;
}
