/* Known bits and ranges together, each sharpened by the other. */
#ifndef FACTS_VALUE_H
#define FACTS_VALUE_H

#include "facts/known_bits.h"
#include "facts/range.h"

typedef struct {
    known_bits bits;
    integer_range range;
} value_facts;

static inline value_facts value_unknown(uint32_t width) {
    return (value_facts){.range = range_full(width)};
}

static inline value_facts value_constant(uint64_t value, uint32_t width) {
    return (value_facts){known_bits_constant(value, width), range_constant(value, width)};
}

static inline value_facts value_impossible(void) {
    return (value_facts){.bits = {1, 1}, .range = {.min = 1, .signed_min = 1}};
}

static inline bool value_same(const value_facts *first, const value_facts *second) {
    return __builtin_memcmp(first, second, sizeof *first) == 0;
}

/* No value is possible: the code cannot be reached, or it always traps. */
static inline bool value_is_impossible(const value_facts *value) {
    return (value->bits.zeros & value->bits.ones) != 0 || range_is_empty(value->range);
}

/* The constant is then range.min. */
static inline bool value_is_constant(const value_facts *value) {
    return value->range.min == value->range.max;
}

static inline bool value_allows(const value_facts *value, uint64_t bits, uint32_t width) {
    return known_bits_allow(value->bits, bits) && range_allows(value->range, bits, width);
}

value_facts value_between(uint64_t min, uint64_t max, uint32_t width); /* unsigned */
value_facts value_reduce(value_facts value, uint32_t width);
value_facts value_union(const value_facts *first, const value_facts *second);
value_facts value_intersection(const value_facts *first, const value_facts *second, uint32_t width);
/* A unary operation ignores `second`, which must still point to a value. Impossible operands give
 * an unknown result. */
value_facts value_transfer(integer_operation operation, const value_facts *first,
                           const value_facts *second);
/* What is left of `first` where `first comparison second` holds. */
value_facts value_assume(integer_kind comparison, uint32_t width, const value_facts *first,
                         const value_facts *second);
/* What the operand at `position` (0 or 1) must be for the operation to give `result`. */
value_facts value_transfer_backward(integer_operation operation, uint32_t position,
                                    const value_facts *result, const value_facts *first,
                                    const value_facts *second);
bool value_may_trap(integer_operation operation, const value_facts *first,
                    const value_facts *second);

#endif
