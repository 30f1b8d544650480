/* Sums and multiples go round the circle. Every other operation works on the smallest interval that
 * holds each operand, unsigned or, after moving by half the circle, signed. */
#include "verify/arc.h"

static uint64_t least(uint64_t first, uint64_t second) {
    return first < second ? first : second;
}

static uint64_t sign_of(arc numbers) {
    return numbers.mask / 2 + 1;
}

bool arc_includes(arc outer, arc inner) {
    uint64_t start = (inner.low - outer.low) & outer.mask;
    return outer.span == outer.mask || (start <= outer.span && inner.span <= outer.span - start);
}

/* The part of `inner`, which starts in `outer`, up to where either ends. */
static arc clipped(arc inner, arc outer) {
    inner.span = least(inner.span, outer.span - ((inner.low - outer.low) & outer.mask));
    return inner;
}

arc arc_meet(arc first, arc second) {
    bool has_second = arc_has(first, second.low);
    if (has_second == arc_has(second, first.low))
        return first.span <= second.span ? first : second;
    return has_second ? clipped(second, first) : clipped(first, second);
}

/* From the start of `first` until both are covered. */
static arc stretched(arc first, arc second) {
    uint64_t start = (second.low - first.low) & first.mask;
    if (second.span > first.mask - start)
        return arc_everything(first.mask);
    first.span = first.span > start + second.span ? first.span : start + second.span;
    return first;
}

arc arc_join(arc first, arc second) {
    arc one = stretched(first, second);
    arc other = stretched(second, first);
    return one.span <= other.span ? one : other;
}

arc arc_with_bits(arc numbers, const term_node *node) {
    numbers = arc_meet(arc_between(node->ones, ~node->zeros, numbers.mask), numbers);
    uint64_t unknown = ~(node->zeros | node->ones);
    uint64_t low_bits = ((unknown & -unknown) - 1) & numbers.mask;
    uint64_t skipped = (node->ones - numbers.low) & low_bits;
    if (skipped > numbers.span)
        return numbers;
    numbers.span = (numbers.span - skipped) & ~low_bits;
    return arc_moved(numbers, skipped);
}

static arc sum(arc left, arc right) {
    if (right.span > left.mask - left.span)
        return arc_everything(left.mask);
    left.span += right.span;
    return arc_moved(left, right.low);
}

static arc negated(arc numbers) {
    return arc_between(-(numbers.low + numbers.span), -numbers.low, numbers.mask);
}

static arc multiple(arc numbers, uint64_t factor) {
    if (factor > sign_of(numbers))
        return negated(multiple(numbers, -factor & numbers.mask));
    if (factor != 0 && numbers.span > numbers.mask / factor)
        return arc_everything(numbers.mask);
    return (arc){numbers.low * factor & numbers.mask, numbers.span * factor, numbers.mask};
}

/* (a + i) * (b + j) is a * (b + j) + b * i + i * j. */
static arc product(arc left, arc right) {
    arc steps = {0, left.span, left.mask};
    if (left.span != 0 && right.span > left.mask / left.span)
        return arc_everything(left.mask);
    arc corner = {0, left.span * right.span, left.mask};
    return sum(sum(multiple(right, left.low), multiple(steps, right.low)), corner);
}

/* All ones, up to the highest bit of `number`. */
static uint64_t filled(uint64_t number) {
    return number == 0 ? 0 : UINT64_MAX >> __builtin_clzll(number);
}

static arc bitwise(term_kind kind, arc left, arc right) {
    interval first = arc_hull(left);
    interval second = arc_hull(right);
    uint64_t mask = left.mask;
    uint64_t constant = right.low;
    bool is_fixed = right.span == 0;
    if (kind == TERM_AND) {
        /* A mask that only clears low bits keeps the order. */
        uint64_t cleared = ~constant & filled(first.max);
        return is_fixed && cleared == filled(cleared)
                   ? arc_between(first.min & constant, first.max & constant, mask)
                   : arc_between(0, least(first.max, second.max), mask);
    }
    if (kind == TERM_XOR && is_fixed && constant == filled(constant) && first.max <= constant)
        return arc_moved(negated(left), constant);
    uint64_t lowest = first.min > second.min ? first.min : second.min;
    return arc_between(kind == TERM_OR ? lowest : 0, filled(first.max | second.max), mask);
}

static arc shifted(const term_node *node, arc left, interval counts) {
    interval values = arc_hull(left);
    uint64_t mask = left.mask;
    if (counts.max >= node->width)
        return arc_between(0, node->kind == TERM_SHR_U ? values.max : mask, mask);
    if (node->kind == TERM_SHR_U)
        return arc_between(values.min >> counts.max, values.max >> counts.min, mask);
    if (node->kind == TERM_SHL)
        return product(left, arc_between(1ULL << counts.min, 1ULL << counts.max, mask));
    if (counts.min != counts.max)
        return arc_everything(mask);
    values = arc_hull(arc_moved(left, sign_of(left)));
    return arc_moved(arc_between(values.min >> counts.min, values.max >> counts.min, mask),
                     -(sign_of(left) >> counts.min));
}

static arc divided(term_kind kind, arc left, arc right) {
    interval values = arc_hull(left);
    interval divisors = arc_hull(right);
    uint64_t mask = left.mask;
    bool is_signed = kind == TERM_DIV_S || kind == TERM_REM_S;
    if (is_signed && (values.max | divisors.max) >= sign_of(left))
        return arc_everything(mask);
    if (kind == TERM_REM_U || kind == TERM_REM_S)
        return arc_between(0, divisors.min == 0 ? values.max : least(values.max, divisors.max - 1),
                           mask);
    return divisors.min == 0
               ? arc_everything(mask)
               : arc_between(values.min / divisors.max, values.max / divisors.min, mask);
}

static arc comparison(term_kind kind, arc left, arc right) {
    bool can_hold = arcs_overlap(left, arc_compared(kind, true, true, right));
    bool can_fail = arcs_overlap(left, arc_compared(kind, false, true, right));
    return arc_between(!can_fail, can_hold, 1);
}

static arc resized(const term_node *node, arc operand) {
    uint64_t mask = term_mask(node->width);
    uint64_t bias = node->kind == TERM_SIGN_EXTEND ? sign_of(operand) : 0;
    unsigned lowest = node->kind == TERM_EXTRACT ? (unsigned)node->bits : 0;
    interval values = arc_hull(arc_moved(operand, bias));
    if (node->kind == TERM_EXTRACT && lowest == 0)
        values = (interval){operand.low, operand.low + operand.span};
    if ((values.max >> lowest) - (values.min >> lowest) > mask)
        return arc_everything(mask);
    return arc_between((values.min >> lowest) - bias, (values.max >> lowest) - bias, mask);
}

static uint64_t leading_zeros(uint64_t number, unsigned width) {
    return width - (unsigned)__builtin_popcountll(filled(number));
}

arc arc_compute(const term_node *node, arc left, arc right) {
    term_kind kind = node->kind;
    if (kind == TERM_ADD || kind == TERM_SUB)
        return sum(left, kind == TERM_ADD ? right : negated(right));
    if (kind == TERM_MUL)
        return product(left, right);
    if (kind >= TERM_DIV_U && kind <= TERM_REM_S)
        return divided(kind, left, right);
    if (kind >= TERM_AND && kind <= TERM_XOR)
        return bitwise(kind, left, right);
    if (kind >= TERM_SHL && kind <= TERM_SHR_S)
        return shifted(node, left, arc_hull(right));
    if (kind >= TERM_EQ && kind <= TERM_LT_S)
        return comparison(kind, left, right);
    if (kind == TERM_EXTRACT || kind == TERM_ZERO_EXTEND || kind == TERM_SIGN_EXTEND)
        return resized(node, left);
    if (kind == TERM_CLZ)
        return arc_between(leading_zeros(arc_hull(left).max, node->width),
                           leading_zeros(arc_hull(left).min, node->width), left.mask);
    if (kind == TERM_CTZ || kind == TERM_POPCNT)
        return arc_between(0, node->width - (kind == TERM_CTZ && !arc_has(left, 0) ? 1U : 0U),
                           left.mask);
    return arc_everything(term_mask(node->width));
}

/* Where no number would do, the result is a single one. */
arc arc_compared(term_kind kind, bool outcome, bool is_left, arc other) {
    uint64_t mask = other.mask;
    if (kind == TERM_EQ && outcome)
        return other;
    if (kind == TERM_EQ)
        return other.span == 0 ? arc_between(other.low + 1, other.low - 1, mask)
                               : arc_everything(mask);
    uint64_t bias = kind == TERM_LT_S ? sign_of(other) : 0;
    interval limit = arc_hull(arc_moved(other, bias));
    arc numbers = is_left == outcome
                      ? arc_between(0, limit.max - (outcome && limit.max > 0), mask)
                      : arc_between(limit.min + (outcome && limit.min < mask), mask, mask);
    return arc_moved(numbers, bias);
}

term arc_condition(term_table *terms, term value, arc numbers) {
    if (numbers.span == numbers.mask)
        return TERM_TRUE;
    term distance = term_with_constant(terms, TERM_ADD, value, -numbers.low);
    return term_with_constant(terms, TERM_LT_U, distance, numbers.span + 1);
}
