/* Instructions get their meaning from terms, which know their own bits, and from verify/ranges.h.
 */
#include "verify/value_bounds.h"

#include "solver/operation.h"
#include "verify/ranges.h"

static uint64_t number_with_bits(const value_bounds *bounds, uint64_t number) {
    return ((number & ~bounds->zeros) | bounds->ones) & bounds->numbers.mask;
}

uint64_t value_bounds_fit(const value_bounds *bounds, uint64_t number) {
    arc numbers = bounds->numbers;
    uint64_t masked = number_with_bits(bounds, number);
    return arc_has(numbers, masked)
               ? masked
               : number_with_bits(bounds, numbers.low + number % (numbers.span + 1));
}

value_bounds value_bounds_join(const value_bounds *first, const value_bounds *second) {
    return (value_bounds){arc_join(first->numbers, second->numbers), first->zeros & second->zeros,
                          first->ones & second->ones};
}

value_bounds value_bounds_meet(const value_bounds *first, const value_bounds *second) {
    return (value_bounds){arc_meet(first->numbers, second->numbers), first->zeros | second->zeros,
                          first->ones | second->ones};
}

/* The numbers of an arc that does not wrap begin alike. */
static value_bounds with_leading_bits(value_bounds bounds) {
    interval hull = arc_hull(bounds.numbers);
    uint64_t differing = hull.min ^ hull.max;
    uint64_t common =
        bounds.numbers.mask & ~(differing == 0 ? 0 : UINT64_MAX >> __builtin_clzll(differing));
    bounds.zeros |= ~hull.min & common;
    bounds.ones |= hull.min & common;
    return bounds;
}

value_bounds value_bounds_between(uint64_t first, uint64_t last, unsigned width) {
    return with_leading_bits((value_bounds){.numbers = arc_between(first, last, term_mask(width))});
}

static value_bounds bounds_of_term(path_index *paths, const fact *path, term value) {
    range_finder finder;
    ranges_start(&finder, paths, path);
    arc numbers = ranges_find(&finder, value);
    const term_node *node = term_at(paths->terms, value);
    return with_leading_bits((value_bounds){numbers, node->zeros, node->ones});
}

static term with_bits(term_table *terms, term variable, const value_bounds *bounds) {
    term open = term_with_constant(terms, TERM_AND, variable, ~(bounds->zeros | bounds->ones));
    return term_with_constant(terms, TERM_OR, open, bounds->ones);
}

static bool follows_from_bits(const term_table *terms, term value, arc numbers) {
    return arc_includes(numbers,
                        arc_with_bits(arc_everything(numbers.mask), term_at(terms, value)));
}

static const fact *assume_arc(path_index *paths, const fact *path, term value, arc numbers) {
    return follows_from_bits(paths->terms, value, numbers)
               ? path
               : path_assume(paths, path, arc_condition(paths->terms, value, numbers),
                             FACT_DERIVED);
}

term value_bounds_clamp(path_index *paths, const fact **path, term variable,
                        const value_bounds *bounds) {
    term_table *terms = paths->terms;
    term value = with_bits(terms, variable, bounds);
    if (follows_from_bits(terms, value, bounds->numbers))
        return value;
    term is_within = arc_condition(terms, value, bounds->numbers);
    term other = term_constant(terms, term_width(terms, value), bounds->numbers.low);
    value = term_ite(terms, is_within, value, other);
    *path = assume_arc(paths, *path, value, bounds->numbers);
    return value;
}

term value_bounds_assume(path_index *paths, const fact **path, term variable,
                         const value_bounds *bounds) {
    term value = with_bits(paths->terms, variable, bounds);
    *path = assume_arc(paths, *path, value, bounds->numbers);
    return value;
}

/* Rewriting may dissolve a masked term, and what the path says of it. So the arcs go by themselves.
 */
value_bounds value_bounds_compute(path_index *paths, wasm_opcode opcode, const value_bounds *first,
                                  const value_bounds *second) {
    term_table *terms = paths->terms;
    const value_bounds *operands[2] = {first, second};
    term plain[2] = {TERM_NONE, TERM_NONE}, masked[2] = {TERM_NONE, TERM_NONE};
    const fact *path = NULL;
    for (unsigned side = 0; side < 2 && operands[side] != NULL; side++) {
        arc numbers = operands[side]->numbers;
        unsigned width = (unsigned)__builtin_popcountll(numbers.mask);
        plain[side] =
            numbers.span == 0 ? term_constant(terms, width, numbers.low) : term_fresh(terms, width);
        masked[side] = with_bits(terms, plain[side], operands[side]);
        path = assume_arc(paths, path, plain[side], numbers);
    }
    value_bounds by_arcs =
        bounds_of_term(paths, path, term_operation(terms, opcode, plain[0], plain[1]).value);
    value_bounds by_bits =
        bounds_of_term(paths, NULL, term_operation(terms, opcode, masked[0], masked[1]).value);
    return value_bounds_meet(&by_arcs, &by_bits);
}
