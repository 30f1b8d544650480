/* Bounds on an integer, read as unsigned and as signed. A transfer function describes the runs
 * that do not trap. A unary operation ignores `second`. */
#ifndef FACTS_RANGE_H
#define FACTS_RANGE_H

#include "wasm/integer.h"

/* All bounds are inclusive. A minimum above its maximum means that no value is possible. */
typedef struct {
    uint64_t min, max;
    int64_t signed_min, signed_max;
} integer_range;

static inline integer_range range_full(uint32_t width) {
    int64_t largest = (int64_t)(integer_mask(width) >> 1);
    return (integer_range){0, integer_mask(width), -largest - 1, largest};
}

static inline integer_range range_constant(uint64_t value, uint32_t width) {
    int64_t as_signed = integer_signed(value, width);
    return (integer_range){value, value, as_signed, as_signed};
}

static inline bool range_is_empty(integer_range range) {
    return range.min > range.max || range.signed_min > range.signed_max;
}

static inline bool range_allows(integer_range range, uint64_t value, uint32_t width) {
    int64_t as_signed = integer_signed(value, width);
    return range.min <= value && value <= range.max && range.signed_min <= as_signed &&
           as_signed <= range.signed_max;
}

/* Whether sign- or zero-extending the low `kept` bits changes no value in the range. */
static inline bool range_fits(integer_range range, uint32_t kept, bool is_signed) {
    integer_range all = range_full(kept);
    return is_signed ? range.signed_min >= all.signed_min && range.signed_max <= all.signed_max
                     : range.max <= all.max;
}

integer_range range_union(integer_range first, integer_range second);
integer_range range_intersection(integer_range first, integer_range second);
/* Narrows each pair of bounds by what the other pair says. */
integer_range range_tighten(integer_range range, uint32_t width);
/* The operands must not be empty. */
integer_range range_transfer(integer_operation operation, integer_range first,
                             integer_range second);
/* What is left of `first` where `first comparison second` holds. */
integer_range range_assume(integer_kind comparison, uint32_t width, integer_range first,
                           integer_range second);

#endif
