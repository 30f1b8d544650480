/* Sets of consecutive numbers on the circle of one width. Unlike an interval, an arc does not care
 * whether its numbers are signed, and it survives the addition of a constant. Each function returns
 * an arc that holds at least the numbers asked for. */
#ifndef VERIFY_ARC_H
#define VERIFY_ARC_H

#include "solver/term.h"

typedef struct {
    uint64_t min, max; /* unsigned */
} interval;

/* From `low` to `low + span`. */
typedef struct {
    uint64_t low, span;
    uint64_t mask; /* of the width */
} arc;

static inline arc arc_between(uint64_t first, uint64_t last, uint64_t mask) {
    return (arc){first & mask, (last - first) & mask, mask};
}

static inline arc arc_everything(uint64_t mask) {
    return (arc){0, mask, mask};
}

static inline arc arc_moved(arc numbers, uint64_t distance) {
    return (arc){(numbers.low + distance) & numbers.mask, numbers.span, numbers.mask};
}

static inline bool arc_has(arc numbers, uint64_t number) {
    return ((number - numbers.low) & numbers.mask) <= numbers.span;
}

static inline bool arcs_overlap(arc first, arc second) {
    return arc_has(first, second.low) || arc_has(second, first.low);
}

static inline interval arc_hull(arc numbers) {
    return numbers.span > numbers.mask - numbers.low
               ? (interval){0, numbers.mask}
               : (interval){numbers.low, numbers.low + numbers.span};
}

bool arc_includes(arc outer, arc inner);
arc arc_meet(arc first, arc second);
arc arc_join(arc first, arc second);

/* The numbers of `numbers` that agree with the known bits of `node`. */
arc arc_with_bits(arc numbers, const term_node *node);

/* What `node` can give on such operands. For neither a leaf nor a choice. */
arc arc_compute(const term_node *node, arc left, arc right);

/* What one operand of a comparison can be, given its outcome and the other operand. */
arc arc_compared(term_kind kind, bool outcome, bool is_left, arc other);

/* The condition that `value` lies in the arc. */
term arc_condition(term_table *terms, term value, arc numbers);

#endif
