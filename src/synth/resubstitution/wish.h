/* What one sample asks of a value, and how that carries back through an operation whose other
 * operand is known. Nothing here need be sound: it only steers the search. */
#ifndef SYNTH_RESUBSTITUTION_WISH_H
#define SYNTH_RESUBSTITUTION_WISH_H

#include "synth/sampler.h"

/* Either some bits are fixed, or the value lies in a range that may wrap; never both. */
typedef struct {
    uint64_t mask, bits;
    uint64_t low, span; /* the span is UINT64_MAX unless this is a range */
} wish;

typedef enum {
    WISH_IMPOSSIBLE,
    WISH_EXACT,   /* just the values that fit the new wish meet the old one */
    WISH_UNKNOWN, /* a wish cannot say which do */
} wish_outcome;

/* Callers that pass a constant kind get only its case. */
#define WISH_INLINE static inline __attribute__((always_inline))

WISH_INLINE wish wish_bits(uint64_t mask, uint64_t bits) {
    return (wish){mask, bits & mask, 0, UINT64_MAX};
}

WISH_INLINE wish wish_range(uint64_t low, uint64_t span, uint64_t all) {
    if (span == 0 || span >= all)
        return wish_bits(span == 0 ? all : 0, low);
    return (wish){0, 0, low & all, span};
}

WISH_INLINE wish wish_other_than(uint64_t value, uint64_t all) {
    return wish_range(value + 1, all - 1, all);
}

WISH_INLINE bool wish_is_range(wish wanted) {
    return wanted.span != UINT64_MAX;
}

WISH_INLINE bool wish_is_idle(wish wanted) {
    return wanted.mask == 0 && !wish_is_range(wanted);
}

WISH_INLINE bool wish_fits(wish wanted, uint64_t value, uint64_t all) {
    return (value & wanted.mask) == wanted.bits && ((value - wanted.low) & all) <= wanted.span;
}

WISH_INLINE wish_outcome wish_give(wish *out, wish wanted, bool possible) {
    *out = wanted;
    return possible ? WISH_EXACT : WISH_IMPOSSIBLE;
}

/* For an operand that decides between two values of the operation. */
WISH_INLINE wish_outcome wish_choice(bool first_fits, bool second_fits, wish first, wish second,
                                     wish *out) {
    if (first_fits == second_fits)
        return wish_give(out, wish_bits(0, 0), first_fits);
    return wish_give(out, first_fits ? first : second, true);
}

WISH_INLINE wish_outcome wish_through_comparison(integer_kind kind, uint32_t position, wish wanted,
                                                 uint64_t other, uint64_t all, wish *out) {
    bool yes = wish_fits(wanted, 1, UINT32_MAX), no = wish_fits(wanted, 0, UINT32_MAX);
    if (kind <= INTEGER_NE)
        return wish_choice(kind == INTEGER_NE ? no : yes, kind == INTEGER_NE ? yes : no,
                           wish_bits(all, other), wish_other_than(other, all), out);
    if (yes == no)
        return wish_give(out, wish_bits(0, 0), yes);
    uint64_t least = (kind - INTEGER_LT_S) % 2 == 0 ? all ^ all >> 1 : 0;
    uint64_t rank = (other - least) & all;
    bool is_less = kind <= INTEGER_LT_U || kind == INTEGER_LE_S || kind == INTEGER_LE_U;
    bool below = (is_less == (position == 0)) == yes, strictly = (kind <= INTEGER_GT_U) == yes;
    if (below)
        return wish_give(out, wish_range(least, rank - strictly, all), rank >= strictly);
    return wish_give(out, wish_range(other + strictly, all - rank - strictly, all),
                     all - rank >= strictly);
}

/* The operand is `offset` plus the value, or if `negated`, less the value. */
WISH_INLINE wish_outcome wish_through_sum(wish wanted, uint64_t offset, bool negated, uint64_t all,
                                          wish *out) {
    if (!wish_is_range(wanted) && (wanted.mask & (wanted.mask + 1)) == 0)
        return wish_give(
            out, wish_bits(wanted.mask, negated ? offset - wanted.bits : offset + wanted.bits),
            true);
    if (!wish_is_range(wanted)) {
        uint64_t free = all & ~wanted.mask;
        if ((free & (free + 1)) != 0)
            return WISH_UNKNOWN;
        wanted = wish_range(wanted.bits, free, all);
    }
    uint64_t low = negated ? offset - wanted.low - wanted.span : offset + wanted.low;
    return wish_give(out, wish_range(low, wanted.span, all), true);
}

WISH_INLINE wish_outcome wish_through_product(wish wanted, uint64_t factor, wish *out) {
    if ((wanted.mask & (wanted.mask + 1)) != 0)
        return WISH_UNKNOWN;
    uint32_t twos = integer_trailing_zeros(factor);
    if ((wanted.bits & integer_mask(twos)) != 0)
        return WISH_IMPOSSIBLE;
    return wish_give(
        out, wish_bits(wanted.mask >> twos, (wanted.bits >> twos) * odd_inverse(factor >> twos)),
        true);
}

WISH_INLINE wish_outcome wish_through_shift(integer_kind kind, uint32_t width, wish wanted,
                                            uint32_t count, wish *out) {
    uint64_t all = integer_mask(width), sign = integer_sign_bit(width);
    integer_kind back = kind == INTEGER_SHL    ? INTEGER_SHR_U
                        : kind == INTEGER_ROTL ? INTEGER_ROTR
                        : kind == INTEGER_ROTR ? INTEGER_ROTL
                                               : INTEGER_SHL;
    wish moved = wish_bits(integer_compute(back, width, 0, wanted.mask, count) & all,
                           integer_compute(back, width, 0, wanted.bits, count));
    if (kind == INTEGER_SHR_S && (wanted.mask & ~(all >> count)) != 0)
        moved = wish_bits(moved.mask | sign,
                          moved.bits | ((wanted.bits & ~(all >> count)) != 0 ? sign : 0));
    uint64_t again = integer_compute(kind, width, 0, moved.bits, count);
    return wish_give(out, moved, (again & wanted.mask) == wanted.bits);
}

/* A range gets only through operations that leave the operand no effect, or all of it, or a bit. */
WISH_INLINE wish_outcome wish_range_through(integer_kind kind, wish wanted, uint64_t other,
                                            uint64_t all, wish *out) {
    bool avoids_one = wanted.span == all - 1;
    uint64_t avoided = (wanted.low - 1) & all;
    if (kind == INTEGER_AND && (other & (other - 1)) == 0)
        return wish_choice(wish_fits(wanted, 0, all), wish_fits(wanted, other, all),
                           wish_bits(other, 0), wish_bits(other, other), out);
    if (other == (kind == INTEGER_AND ? all : kind == INTEGER_MUL ? 1 : 0))
        return wish_give(out, wanted, true);
    if (kind == INTEGER_XOR && avoids_one)
        return wish_give(out, wish_other_than(avoided ^ other, all), true);
    if (kind == INTEGER_OR && avoids_one && (other & ~avoided) != 0)
        return wish_give(out, wish_bits(0, 0), true);
    return WISH_UNKNOWN;
}

/* What the operand at `position` of a binary operation must be, if the other one is `other`. */
WISH_INLINE wish_outcome wish_through(integer_kind kind, uint32_t width, uint32_t position,
                                      wish wanted, uint64_t other, wish *out) {
    uint64_t all = integer_mask(width);
    if (integer_is_comparison(kind))
        return wish_through_comparison(kind, position, wanted, other, all, out);
    if (kind == INTEGER_ADD || kind == INTEGER_SUB)
        return wish_through_sum(wanted, kind == INTEGER_ADD ? 0 - other : other,
                                kind == INTEGER_SUB && position == 1, all, out);
    if (other == 0 && (kind == INTEGER_MUL || (kind >= INTEGER_SHL && position == 1)))
        return wish_give(out, wish_bits(0, 0), wish_fits(wanted, 0, all));
    if (integer_is_division(kind) || (kind >= INTEGER_SHL && position == 1))
        return WISH_UNKNOWN;
    other &= kind >= INTEGER_SHL ? width - 1 : all;
    if (wish_is_range(wanted))
        return wish_range_through(kind, wanted, other, all, out);
    switch (kind) {
    case INTEGER_MUL:
        return other == 1 ? wish_give(out, wanted, true) : wish_through_product(wanted, other, out);
    case INTEGER_AND:
        return wish_give(out, wish_bits(wanted.mask & other, wanted.bits),
                         (wanted.bits & ~other) == 0);
    case INTEGER_OR:
        return wish_give(out, wish_bits(wanted.mask & ~other, wanted.bits),
                         (other & wanted.mask & ~wanted.bits) == 0);
    case INTEGER_XOR:
        return wish_give(out, wish_bits(wanted.mask, wanted.bits ^ other), true);
    default:
        return wish_through_shift(kind, width, wanted, (uint32_t)other, out);
    }
}

#endif
