/* What a number is known to keep to, on every path: an arc, and some of its bits. */
#ifndef VERIFY_VALUE_BOUNDS_H
#define VERIFY_VALUE_BOUNDS_H

#include "verify/path.h"
#include "wasm/opcode.h"

typedef struct {
    arc numbers;
    uint64_t zeros, ones;
} value_bounds;

static inline value_bounds any_value(unsigned width) {
    return (value_bounds){.numbers = arc_everything(term_mask(width))};
}

static inline bool is_any_value(const value_bounds *bounds) {
    return bounds->numbers.span == bounds->numbers.mask && (bounds->zeros | bounds->ones) == 0;
}

static inline bool value_bounds_allow(const value_bounds *bounds, uint64_t number) {
    return arc_has(bounds->numbers, number) && (number & bounds->zeros) == 0 &&
           (~number & bounds->ones) == 0;
}

/* The number itself if they allow it; else one like it, which they are likely to allow. */
uint64_t value_bounds_fit(const value_bounds *bounds, uint64_t number);

value_bounds value_bounds_between(uint64_t first, uint64_t last, unsigned width);
value_bounds value_bounds_join(const value_bounds *first, const value_bounds *second);
value_bounds value_bounds_meet(const value_bounds *first, const value_bounds *second);
/* Of an integer instruction that does not trap. A unary one has NULL for `second`. */
value_bounds value_bounds_compute(path_index *paths, wasm_opcode opcode, const value_bounds *first,
                                  const value_bounds *second);

/* A term that stands for any number within the bounds, made from a variable that nothing else
 * constrains. Adds to the path what the term itself cannot say. */
term value_bounds_assume(path_index *paths, const fact **path, term variable,
                         const value_bounds *bounds);
/* The same as a term that keeps to the bounds by itself, so that no merge of paths loses them. */
term value_bounds_clamp(path_index *paths, const fact **path, term variable,
                        const value_bounds *bounds);

#endif
