/* If each trip adds to a variable a polynomial of degree d in the number of trips, the variable is
 * one of degree d + 1. Such a polynomial is the sum over j of C(k, j) times its j-th difference at
 * 0. That is an identity over the integers, and so holds modulo any power of two.
 *
 * Each recursion here follows the terms of one trip, which acceleration.c keeps short. */
#include "verify/recurrence.h"

#include "solver/iteration.h"
#include "support/map.h"

static const uint64_t inverse_of_three = 0xaaaaaaaaaaaaaaabU;

static bool is_invariant(const recurrence_system *loop, term value) {
    return loop->variables.count == 0 || value < loop->variables.items[0].current ||
           term_is_constant(loop->terms, value);
}

/* For a term that is not invariant; `count` or more if it is no variable of the loop's. */
static uint32_t place_of(const recurrence_system *loop, term value) {
    return value - loop->variables.items[0].current;
}

static unsigned degree_of(const recurrence_system *loop, term value, index_map *known) {
    if (is_invariant(loop, value))
        return 0;
    if (place_of(loop, value) < loop->variables.count)
        return loop->variables.items[place_of(loop, value)].degree;
    if (map_get(known, value) != 0)
        return map_get(known, value) - 1;
    const term_node *node = term_at(loop->terms, value);
    unsigned left = degree_of(loop, node->operands[0], known);
    unsigned right = degree_of(loop, node->operands[1], known);
    unsigned degree = NO_DEGREE;
    if (node->kind == TERM_ADD || node->kind == TERM_SUB)
        degree = left > right ? left : right;
    else if (node->kind == TERM_MUL && left + right < NO_DEGREE)
        degree = left + right;
    else if ((node->kind == TERM_SHL && right == 0) ||
             (node->kind == TERM_EXTRACT && node->bits == 0))
        degree = left;
    else if (node->kind != TERM_VARIABLE && left + right == 0 &&
             degree_of(loop, node->operands[2], known) == 0)
        degree = 0;
    map_put(loop->terms->memory, known, value, degree + 1);
    return degree;
}

/* `done` starts with what stands for each of the loop's variables. Any other variable that a trip
 * has made may differ on the next one. */
static term substitute(const recurrence_system *loop, term value, index_map *done) {
    if (is_invariant(loop, value))
        return value;
    term result = map_get(done, value);
    if (result != TERM_NONE)
        return result;
    term_node node = *term_at(loop->terms, value);
    for (unsigned index = 0; index < 3; index++)
        node.operands[index] = substitute(loop, node.operands[index], done);
    result = node.kind == TERM_VARIABLE ? term_fresh(loop->terms, node.width)
                                        : term_rebuild(loop->terms, value, node.operands);
    map_put(loop->terms->memory, done, value, result);
    return result;
}

/* A degree rests only on those that were found before it. */
static void find_degrees(recurrence_system *loop) {
    for (uint32_t index = 0; index < loop->variables.count; index++) {
        recurrence *variable = &loop->variables.items[index];
        variable->degree = variable->next == variable->current ? 0 : NO_DEGREE;
    }
    for (unsigned round = 0; round < MAXIMUM_DEGREE; round++) {
        for (uint32_t index = 0; index < loop->variables.count; index++) {
            recurrence *variable = &loop->variables.items[index];
            term added = term_binary(loop->terms, TERM_SUB, variable->next, variable->current);
            unsigned degree = degree_of(loop, added, &(index_map){0});
            if (variable->degree == NO_DEGREE && degree < MAXIMUM_DEGREE)
                variable->degree = degree + 1;
        }
    }
}

/* Leaves the values after 0, 1, 2 and 3 trips in `differences`. */
static void make_first_trips(recurrence_system *loop) {
    recurrence *variables = loop->variables.items;
    for (uint32_t index = 0; index < loop->variables.count; index++)
        variables[index].differences[0] = variables[index].entry;
    for (unsigned trip = 0; trip < MAXIMUM_DEGREE; trip++) {
        index_map done = {0};
        for (uint32_t index = 0; index < loop->variables.count; index++)
            map_put(loop->terms->memory, &done, variables[index].current,
                    variables[index].differences[trip]);
        for (uint32_t index = 0; index < loop->variables.count; index++)
            variables[index].differences[trip + 1] = substitute(loop, variables[index].next, &done);
    }
}

void recurrences_solve(recurrence_system *loop) {
    find_degrees(loop);
    make_first_trips(loop);
    for (uint32_t index = 0; index < loop->variables.count; index++) {
        term *row = loop->variables.items[index].differences;
        for (unsigned settled = 1; settled <= MAXIMUM_DEGREE; settled++)
            for (unsigned place = MAXIMUM_DEGREE; place >= settled; place--)
                row[place] = term_binary(loop->terms, TERM_SUB, row[place], row[place - 1]);
    }
}

static term at_width(term_table *terms, term number, unsigned width) {
    return term_width(terms, number) > width ? term_extract(terms, number, 0, width)
                                             : term_zero_extend(terms, number, width);
}

/* Of k and k - 1, the even one is halved before any bit is lost. A division by 3 that leaves
 * nothing over is a multiplication. */
static term polynomial_after(term_table *terms, const recurrence *variable, term count) {
    unsigned width = term_width(terms, variable->entry);
    term trips = at_width(terms, count, width);
    term sum = variable->entry;
    term binomial = trips;
    for (unsigned order = 1; order <= variable->degree; order++) {
        term factor = term_with_constant(terms, TERM_SUB, trips, order - 1);
        if (order == 2) {
            term half = at_width(terms, term_with_constant(terms, TERM_SHR_U, count, 1), width);
            binomial =
                term_binary(terms, TERM_MUL, half, term_with_constant(terms, TERM_OR, factor, 1));
        } else if (order == 3) {
            binomial = term_with_constant(
                terms, TERM_MUL, term_binary(terms, TERM_MUL, binomial, factor), inverse_of_three);
        }
        sum = term_binary(terms, TERM_ADD, sum,
                          term_binary(terms, TERM_MUL, binomial, variable->differences[order]));
    }
    return sum;
}

/* What a variable is after two trips, from any values. */
static term after_two_trips(const recurrence_system *loop, const recurrence *variable) {
    index_map done = {0};
    for (uint32_t index = 0; index < loop->variables.count; index++)
        map_put(loop->terms->memory, &done, loop->variables.items[index].current,
                loop->variables.items[index].next);
    return substitute(loop, variable->next, &done);
}

static bool is_same_each_trip(const recurrence_system *loop, term value) {
    return degree_of(loop, value, &(index_map){0}) == 0;
}

/* For a term that is the same on each trip, though it may name variables that never change. */
static term on_first_trip(const recurrence_system *loop, term value) {
    index_map done = {0};
    for (uint32_t index = 0; index < loop->variables.count; index++)
        map_put(loop->terms->memory, &done, loop->variables.items[index].current,
                loop->variables.items[index].entry);
    return substitute(loop, value, &done);
}

/* TERM_NONE if it follows no known law. If a second trip always undoes the first, or always changes
 * nothing more, then it only ever has its first two values. */
static term variable_after(const recurrence_system *loop, const recurrence *variable, term count) {
    term_table *terms = loop->terms;
    if (variable->degree != NO_DEGREE)
        return polynomial_after(terms, variable, count);
    shift_step step;
    if (term_find_shift(terms, variable->next, variable->current, &step) &&
        is_same_each_trip(loop, step.amount)) {
        step.amount = on_first_trip(loop, step.amount);
        return term_repeat_shift(terms, step, variable->entry, count);
    }
    term twice = after_two_trips(loop, variable);
    if (twice != variable->current && twice != variable->next)
        return TERM_NONE;
    if (twice != variable->next)
        count = term_with_constant(terms, TERM_AND, count, 1);
    term second = term_binary(terms, TERM_ADD, variable->entry, variable->differences[1]);
    return term_ite(terms, term_nonzero(terms, count), second, variable->entry);
}

term recurrences_after(const recurrence_system *loop, term value, term count) {
    index_map done = {0};
    for (uint32_t index = 0; index < loop->variables.count; index++) {
        const recurrence *variable = &loop->variables.items[index];
        term after = variable_after(loop, variable, count);
        if (after != TERM_NONE)
            map_put(loop->terms->memory, &done, variable->current, after);
    }
    return substitute(loop, value, &done);
}
