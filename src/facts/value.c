/* The reduced product of known bits and ranges, forward and backward. */
#include "facts/value.h"

/* Moves both bounds inward to the nearest values that end in the known low bits. */
static integer_range align(integer_range range, known_bits bits) {
    uint64_t low = integer_mask(integer_trailing_zeros(~(bits.zeros | bits.ones)));
    uint64_t up = (bits.ones - range.min) & low, down = (range.max - bits.ones) & low;
    if (up > range.max - range.min)
        return value_impossible().range;
    range.min += up;
    range.max -= down;
    return range;
}

value_facts value_reduce(value_facts value, uint32_t width) {
    uint64_t mask = integer_mask(width), largest = ~value.bits.zeros & mask;
    uint64_t open_sign = integer_sign_bit(width) & largest & ~value.bits.ones;
    integer_range by_bits = {value.bits.ones, largest,
                             integer_signed(value.bits.ones ^ open_sign, width),
                             integer_signed(largest ^ open_sign, width)};
    value.range = range_tighten(range_intersection(value.range, by_bits), width);
    if (!value_is_impossible(&value) && ((value.bits.zeros | value.bits.ones) & 1) != 0)
        value.range = range_tighten(align(value.range, value.bits), width);
    uint64_t common = mask & ~integer_mask(integer_length(value.range.min ^ value.range.max));
    value.bits.zeros |= ~value.range.min & common;
    value.bits.ones |= value.range.min & common;
    return value_is_impossible(&value) ? value_impossible() : value;
}

value_facts value_between(uint64_t min, uint64_t max, uint32_t width) {
    value_facts value = value_unknown(width);
    value.range.min = min;
    value.range.max = max;
    return value_reduce(value, width);
}

value_facts value_union(const value_facts *first, const value_facts *second) {
    if (value_is_impossible(first) || value_is_impossible(second))
        return value_is_impossible(first) ? *second : *first;
    return (value_facts){known_bits_union(first->bits, second->bits),
                         range_union(first->range, second->range)};
}

value_facts value_intersection(const value_facts *first, const value_facts *second,
                               uint32_t width) {
    known_bits bits = {first->bits.zeros | second->bits.zeros,
                       first->bits.ones | second->bits.ones};
    return value_reduce((value_facts){bits, range_intersection(first->range, second->range)},
                        width);
}

value_facts value_transfer(integer_operation operation, const value_facts *first,
                           const value_facts *second) {
    if (integer_is_unary(operation.kind))
        second = first;
    if (value_is_impossible(first) || value_is_impossible(second))
        return value_unknown(operation.result_width);
    uint64_t constant;
    if (value_is_constant(first) && value_is_constant(second) &&
        integer_evaluate(operation, first->range.min, second->range.min, &constant))
        return value_constant(constant, operation.result_width);
    value_facts result = {known_bits_transfer(operation, first->bits, second->bits),
                          range_transfer(operation, first->range, second->range)};
    return value_reduce(result, operation.result_width);
}

value_facts value_assume(integer_kind comparison, uint32_t width, const value_facts *first,
                         const value_facts *second) {
    if (comparison == INTEGER_EQ)
        return value_intersection(first, second, width);
    value_facts result = {first->bits,
                          range_assume(comparison, width, first->range, second->range)};
    return value_reduce(result, width);
}

static value_facts apply(integer_kind kind, uint32_t width, const value_facts *first,
                         const value_facts *second) {
    integer_operation operation = {(uint8_t)kind, (uint8_t)width, (uint8_t)width, 0};
    return value_transfer(operation, first, second);
}

static value_facts unshift(integer_operation operation, const value_facts *result,
                           const value_facts *count) {
    value_facts operand = value_unknown(operation.width);
    if (!value_is_constant(count))
        return operand;
    uint64_t places = count->range.min % operation.width, mask = integer_mask(operation.width);
    if (operation.kind == INTEGER_SHL) {
        operand.bits = (known_bits){result->bits.zeros >> places, result->bits.ones >> places};
        return operand;
    }
    operand.bits =
        (known_bits){result->bits.zeros << places & mask, result->bits.ones << places & mask};
    if (operation.kind == INTEGER_SHR_U && result->range.max <= mask >> places) {
        operand.range.min = result->range.min << places;
        operand.range.max = result->range.max << places | integer_mask((uint32_t)places);
    }
    return operand;
}

static value_facts unextend(integer_operation operation, const value_facts *result) {
    if (operation.kept == operation.width) {
        integer_operation wrap = {INTEGER_EXTEND_U, operation.result_width, operation.width,
                                  operation.kept};
        return value_transfer(wrap, result, result);
    }
    value_facts operand = value_unknown(operation.width);
    uint64_t low = integer_mask(operation.kept);
    operand.bits = (known_bits){result->bits.zeros & low, result->bits.ones & low};
    return operand;
}

/* What the result and the other operand say of an operand of an operation that is no comparison. */
static value_facts undo(integer_operation operation, uint32_t position, const value_facts *result,
                        const value_facts *other) {
    uint32_t width = operation.width;
    value_facts operand = value_unknown(width);
    switch (operation.kind) {
    case INTEGER_ADD:
        return apply(INTEGER_SUB, width, result, other);
    case INTEGER_SUB:
        return apply(position == 0 ? INTEGER_ADD : INTEGER_SUB, width, other, result);
    case INTEGER_XOR:
        return apply(INTEGER_XOR, width, result, other);
    case INTEGER_AND:
        operand.bits = (known_bits){result->bits.zeros & other->bits.ones, result->bits.ones};
        operand.range.min = result->range.min;
        return operand;
    case INTEGER_OR:
        operand.bits = (known_bits){result->bits.zeros, result->bits.ones & other->bits.zeros};
        operand.range.max = result->range.max;
        return operand;
    case INTEGER_SHL:
    case INTEGER_SHR_S:
    case INTEGER_SHR_U:
        return position == 0 ? unshift(operation, result, other) : operand;
    case INTEGER_EXTEND_S:
    case INTEGER_EXTEND_U:
        return unextend(operation, result);
    default:
        return operand;
    }
}

value_facts value_transfer_backward(integer_operation operation, uint32_t position,
                                    const value_facts *result, const value_facts *first,
                                    const value_facts *second) {
    value_facts zero = value_constant(0, operation.width);
    if (integer_is_unary(operation.kind))
        second = &zero;
    const value_facts *own = position == 0 ? first : second,
                      *other = position == 0 ? second : first;
    if (!integer_is_comparison(operation.kind)) {
        value_facts implied = undo(operation, position, result, other);
        return value_intersection(own, &implied, operation.width);
    }
    if (result->range.min == 0 && result->range.max != 0)
        return *own;
    integer_kind kind = operation.kind == INTEGER_EQZ ? INTEGER_EQ : operation.kind;
    if (result->range.max == 0)
        kind = integer_negated(kind);
    return value_assume(position == 0 ? kind : integer_mirrored(kind), operation.width, own, other);
}

bool value_may_trap(integer_operation operation, const value_facts *first,
                    const value_facts *second) {
    uint32_t width = operation.width;
    if (!integer_is_division(operation.kind))
        return false;
    return value_allows(second, 0, width) ||
           (operation.kind == INTEGER_DIV_S && value_allows(second, integer_mask(width), width) &&
            value_allows(first, integer_sign_bit(width), width));
}
