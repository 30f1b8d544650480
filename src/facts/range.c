/* Transfer functions for ranges. Each gives the bounds that it can, in one reading or both, and
 * range_tighten derives the rest. */
#include "facts/range.h"

static const integer_range empty = {.min = 1, .signed_min = 1};

static uint64_t lesser(uint64_t first, uint64_t second) {
    return first < second ? first : second;
}

static uint64_t greater(uint64_t first, uint64_t second) {
    return first > second ? first : second;
}

static int64_t signed_lesser(int64_t first, int64_t second) {
    return first < second ? first : second;
}

static int64_t signed_greater(int64_t first, int64_t second) {
    return first > second ? first : second;
}

static integer_range between(uint64_t min, uint64_t max, uint32_t width) {
    integer_range range = range_full(width);
    range.min = min;
    range.max = max;
    return range;
}

static integer_range signed_between(int64_t min, int64_t max, uint32_t width) {
    return (integer_range){0, integer_mask(width), min, max};
}

integer_range range_union(integer_range first, integer_range second) {
    if (range_is_empty(first) || range_is_empty(second))
        return range_is_empty(first) ? second : first;
    return (integer_range){lesser(first.min, second.min), greater(first.max, second.max),
                           signed_lesser(first.signed_min, second.signed_min),
                           signed_greater(first.signed_max, second.signed_max)};
}

integer_range range_intersection(integer_range first, integer_range second) {
    return (integer_range){greater(first.min, second.min), lesser(first.max, second.max),
                           signed_greater(first.signed_min, second.signed_min),
                           signed_lesser(first.signed_max, second.signed_max)};
}

/* Among values of one sign, both orders agree. */
static integer_range half(integer_range range, int64_t from, int64_t to, uint32_t width) {
    if (from > to)
        return empty;
    uint64_t min = greater(range.min, (uint64_t)from & integer_mask(width));
    uint64_t max = lesser(range.max, (uint64_t)to & integer_mask(width));
    return (integer_range){min, max, integer_signed(min, width), integer_signed(max, width)};
}

integer_range range_tighten(integer_range range, uint32_t width) {
    return range_union(half(range, signed_greater(range.signed_min, 0), range.signed_max, width),
                       half(range, range.signed_min, signed_lesser(range.signed_max, -1), width));
}

/* The values from `start` on for two spans, which may wrap in either reading. */
static integer_range arc(uint64_t start, uint64_t span, uint64_t further, uint32_t width) {
    uint64_t mask = integer_mask(width);
    integer_range range = range_full(width);
    if (further > mask - span)
        return range;
    uint64_t min = start & mask, max = (start + span + further) & mask;
    if (min <= max)
        range = between(min, max, width);
    if (integer_signed(min, width) <= integer_signed(max, width)) {
        range.signed_min = integer_signed(min, width);
        range.signed_max = integer_signed(max, width);
    }
    return range;
}

static uint64_t signed_span(integer_range range) {
    return (uint64_t)range.signed_max - (uint64_t)range.signed_min;
}

static integer_range add(integer_range first, integer_range second, bool subtract, uint32_t width) {
    uint64_t step = subtract ? 0 - second.max : second.min;
    uint64_t signed_step = subtract ? 0 - (uint64_t)second.signed_max : (uint64_t)second.signed_min;
    return range_intersection(
        arc(first.min + step, first.max - first.min, second.max - second.min, width),
        arc((uint64_t)first.signed_min + signed_step, signed_span(first), signed_span(second),
            width));
}

static integer_range multiply(integer_range first, integer_range second, uint32_t width) {
    integer_range range = range_full(width);
    uint64_t largest;
    if (!__builtin_mul_overflow(first.max, second.max, &largest) && largest <= range.max)
        range = between(first.min * second.min, largest, width);
    int64_t min = INT64_MAX, max = INT64_MIN;
    for (uint32_t corner = 0; corner < 4; corner++) {
        int64_t product;
        if (__builtin_mul_overflow(corner & 1 ? first.signed_max : first.signed_min,
                                   corner & 2 ? second.signed_max : second.signed_min, &product) ||
            product < range.signed_min || product > range.signed_max)
            return range;
        min = signed_lesser(min, product);
        max = signed_greater(max, product);
    }
    return (integer_range){range.min, range.max, min, max};
}

static integer_range divide(integer_operation operation, integer_range first,
                            integer_range second) {
    uint32_t width = operation.width;
    if (second.max == 0)
        return range_full(width);
    if (operation.kind == INTEGER_DIV_U)
        return between(first.min / second.max, first.max / greater(second.min, 1), width);
    if (operation.kind == INTEGER_REM_U)
        return first.max < second.min ? first
                                      : between(0, lesser(first.max, second.max - 1), width);
    if (second.signed_min < 0 || second.signed_max == 0)
        return range_full(width);
    int64_t least = signed_greater(second.signed_min, 1), most = second.signed_max;
    if (operation.kind == INTEGER_DIV_S)
        return signed_between(first.signed_min / (first.signed_min < 0 ? least : most),
                              first.signed_max / (first.signed_max < 0 ? most : least), width);
    return signed_between(signed_greater(signed_lesser(first.signed_min, 0), 1 - most),
                          signed_lesser(signed_greater(first.signed_max, 0), most - 1), width);
}

static integer_range shift(integer_operation operation, integer_range first, integer_range count) {
    uint32_t width = operation.width;
    bool wraps = count.min / width != count.max / width;
    uint64_t least = wraps ? 0 : count.min % width, most = wraps ? width - 1 : count.max % width;
    if (operation.kind == INTEGER_SHR_U)
        return between(first.min >> most, first.max >> least, width);
    if (operation.kind == INTEGER_SHR_S)
        return signed_between(first.signed_min >> (first.signed_min < 0 ? least : most),
                              first.signed_max >> (first.signed_max < 0 ? most : least), width);
    integer_range factor = between((uint64_t)1 << least, (uint64_t)1 << most, width);
    return multiply(first, range_tighten(factor, width), width);
}

static integer_range extend(integer_operation operation, integer_range first) {
    uint32_t kept = operation.kept;
    uint64_t span = first.max - first.min, mask = integer_mask(kept);
    integer_range low = range_full(kept);
    if (span <= mask)
        low = arc(first.min, span, 0, kept);
    if (signed_span(first) <= mask)
        low = range_intersection(low, arc((uint64_t)first.signed_min, signed_span(first), 0, kept));
    if (kept == operation.result_width)
        return low;
    return operation.kind == INTEGER_EXTEND_U
               ? between(low.min, low.max, operation.result_width)
               : signed_between(low.signed_min, low.signed_max, operation.result_width);
}

/* Only a bound can be taken away. */
static integer_range without(integer_range range, uint64_t value, uint32_t width) {
    if (range.min == range.max || range.signed_min == range.signed_max)
        return range_allows(range, value, width) ? empty : range;
    range.min += range.min == value;
    range.max -= range.max == value;
    range.signed_min += range.signed_min == integer_signed(value, width);
    range.signed_max -= range.signed_max == integer_signed(value, width);
    return range;
}

static integer_range satisfying(integer_kind comparison, uint32_t width, integer_range other) {
    integer_range all = range_full(width);
    switch (comparison) {
    case INTEGER_EQ:
        return other;
    case INTEGER_LT_U:
        return other.max == 0 ? empty : between(0, other.max - 1, width);
    case INTEGER_LE_U:
        return between(0, other.max, width);
    case INTEGER_GT_U:
        return other.min == all.max ? empty : between(other.min + 1, all.max, width);
    case INTEGER_GE_U:
        return between(other.min, all.max, width);
    case INTEGER_LT_S:
        return other.signed_max == all.signed_min
                   ? empty
                   : signed_between(all.signed_min, other.signed_max - 1, width);
    case INTEGER_LE_S:
        return signed_between(all.signed_min, other.signed_max, width);
    case INTEGER_GT_S:
        return other.signed_min == all.signed_max
                   ? empty
                   : signed_between(other.signed_min + 1, all.signed_max, width);
    case INTEGER_GE_S:
        return signed_between(other.signed_min, all.signed_max, width);
    default:
        return all;
    }
}

integer_range range_assume(integer_kind comparison, uint32_t width, integer_range first,
                           integer_range second) {
    if (comparison == INTEGER_NE && second.min == second.max)
        return range_tighten(without(first, second.min, width), width);
    return range_tighten(range_intersection(first, satisfying(comparison, width, second)), width);
}

static integer_range compare(integer_kind kind, integer_operation operation, integer_range first,
                             integer_range second) {
    uint32_t width = operation.width;
    bool holds = range_is_empty(range_assume(integer_negated(kind), width, first, second));
    bool fails = range_is_empty(range_assume(kind, width, first, second));
    return between(holds, !fails, operation.result_width);
}

static integer_range transfer(integer_operation operation, integer_range first,
                              integer_range second) {
    uint32_t width = operation.width;
    uint64_t all_ones = integer_mask(integer_length(first.max | second.max));
    switch (operation.kind) {
    case INTEGER_NONE:
    case INTEGER_ROTL:
    case INTEGER_ROTR:
        return range_full(operation.result_width);
    case INTEGER_CLZ:
        return between(width - integer_length(first.max), width - integer_length(first.min), width);
    case INTEGER_CTZ:
        return between(0, first.min == 0 ? width : integer_length(first.max) - 1, width);
    case INTEGER_POPCNT:
        return between(first.min != 0, integer_length(first.max), width);
    case INTEGER_EXTEND_S:
    case INTEGER_EXTEND_U:
        return extend(operation, first);
    case INTEGER_EQZ:
        return compare(INTEGER_EQ, operation, first, range_constant(0, width));
    case INTEGER_ADD:
    case INTEGER_SUB:
        return add(first, second, operation.kind == INTEGER_SUB, width);
    case INTEGER_MUL:
        return multiply(first, second, width);
    case INTEGER_DIV_S:
    case INTEGER_DIV_U:
    case INTEGER_REM_S:
    case INTEGER_REM_U:
        return divide(operation, first, second);
    case INTEGER_AND:
        return between(0, lesser(first.max, second.max), width);
    case INTEGER_OR:
        return between(greater(first.min, second.min), all_ones, width);
    case INTEGER_XOR:
        return between(0, all_ones, width);
    case INTEGER_SHL:
    case INTEGER_SHR_S:
    case INTEGER_SHR_U:
        return shift(operation, first, second);
    default:
        return compare(operation.kind, operation, first, second);
    }
}

integer_range range_transfer(integer_operation operation, integer_range first,
                             integer_range second) {
    return range_tighten(transfer(operation, first, second), operation.result_width);
}
