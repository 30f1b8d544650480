/* One trip is driven from an arbitrary state. A variable to which each trip adds a polynomial in
 * the trip's number is itself such a polynomial, of one degree more. Its first few values then
 * give it for every trip k by Newton's formula, the sum over d of C(k, d) times the d-th
 * difference, which holds modulo 2^width because it holds over the integers.
 *
 * A variable may also be shifted or rotated on each trip, come back to its value after two, or stay
 * as the first one leaves it.
 *
 * The number of jumps back is guessed from the comparisons in the loop's test, and then proved: the
 * test fails on that trip and holds on every one before it. */
#include "drive/recurrence.h"

#include "drive/lower.h"
#include "drive/process.h"
#include "solver/iteration.h"

enum { MAXIMUM_DEGREE = 3, NO_POLYNOMIAL = 100, TRIP_STEPS = 300, MAXIMUM_COMPARISONS = 3 };

typedef enum { LAW_NONE, LAW_SHIFTS, LAW_ALTERNATES, LAW_SETTLES } other_law;

typedef struct {
    term current; /* a variable: its value at the start of a trip */
    term next;
    unsigned degree;
    term differences[MAXIMUM_DEGREE + 1]; /* on the first trip; the 0th is its value */
    other_law law;                        /* if it is no polynomial */
    shift_step shift;
} recurrence;

typedef struct {
    entry_state *known;
    term_table *terms;
    VECTOR(recurrence) variables;
    term repeats; /* the test, on the current variables */
} recurrences;

static unsigned degree_of_node(const recurrences *loop, term value, const unsigned *operands) {
    const term_node *node = term_at(loop->terms, value);
    for (uint32_t index = 0; index < loop->variables.count; index++)
        if (loop->variables.items[index].current == value)
            return loop->variables.items[index].degree;
    unsigned highest = operands[0] > operands[1] ? operands[0] : operands[1];
    if (highest == 0 && operands[2] == 0)
        return 0;
    if (node->kind == TERM_ADD || node->kind == TERM_SUB ||
        (node->kind == TERM_SHL && operands[1] == 0) ||
        (node->kind == TERM_EXTRACT && node->bits == 0))
        return highest;
    unsigned sum = operands[0] + operands[1];
    return node->kind == TERM_MUL && sum <= MAXIMUM_DEGREE ? sum : NO_POLYNOMIAL;
}

/* Of a term as a polynomial in the trip's number. */
static unsigned degree_of(const recurrences *loop, term value) {
    arena *memory = loop->terms->memory;
    index_vector order = {0};
    index_map degrees = {0};
    term_collect(loop->terms, memory, value, &order);
    for (uint32_t place = 0; place < order.count; place++) {
        unsigned operands[3];
        for (unsigned index = 0; index < 3; index++)
            operands[index] =
                map_get(&degrees, term_at(loop->terms, order.items[place])->operands[index]);
        unsigned degree = degree_of_node(loop, order.items[place], operands);
        if (degree != 0)
            map_put(memory, &degrees, order.items[place], degree);
    }
    return map_get(&degrees, value);
}

/* `value` with states[n] for variable n. TERM_NONE if it needs a state that is TERM_NONE. */
static term substitute(const recurrences *loop, term value, const term *states) {
    term_table *terms = loop->terms;
    index_vector order = {0};
    index_map results = {0};
    term_collect(terms, terms->memory, value, &order);
    for (uint32_t place = 0; place < order.count; place++) {
        term part = order.items[place];
        term operands[3];
        for (unsigned index = 0; index < 3; index++)
            operands[index] = map_get(&results, term_at(terms, part)->operands[index]);
        term result = operands[0] == TERM_NONE ? part : term_rebuild(terms, part, operands);
        for (uint32_t index = 0; index < loop->variables.count; index++)
            if (loop->variables.items[index].current == part)
                result = states[index];
        if (result == TERM_NONE)
            return TERM_NONE;
        map_put(terms->memory, &results, part, result);
    }
    return map_get(&results, value);
}

static void find_degrees(recurrences *loop) {
    for (unsigned round = 0; round < MAXIMUM_DEGREE; round++)
        for (uint32_t index = 0; index < loop->variables.count; index++) {
            recurrence *variable = &loop->variables.items[index];
            term step = term_binary(loop->terms, TERM_SUB, variable->next, variable->current);
            unsigned degree =
                variable->degree == NO_POLYNOMIAL ? degree_of(loop, step) : NO_POLYNOMIAL;
            if (degree < MAXIMUM_DEGREE)
                variable->degree = degree + 1;
        }
}

static void find_differences(recurrences *loop) {
    term *states = ARENA_ARRAY(loop->terms->memory, term, loop->variables.count);
    for (unsigned trip = 1; trip <= MAXIMUM_DEGREE; trip++) {
        for (uint32_t index = 0; index < loop->variables.count; index++)
            states[index] = loop->variables.items[index].differences[trip - 1];
        for (uint32_t index = 0; index < loop->variables.count; index++) {
            recurrence *variable = &loop->variables.items[index];
            variable->differences[trip] = substitute(loop, variable->next, states);
        }
    }
    for (uint32_t index = 0; index < loop->variables.count; index++) {
        term *values = loop->variables.items[index].differences;
        for (unsigned order = 1; order <= MAXIMUM_DEGREE; order++)
            for (unsigned trip = MAXIMUM_DEGREE; trip >= order; trip--)
                values[trip] = term_binary(loop->terms, TERM_SUB, values[trip], values[trip - 1]);
    }
}

static void find_other_laws(recurrences *loop) {
    term *nexts = ARENA_ARRAY(loop->terms->memory, term, loop->variables.count);
    for (uint32_t index = 0; index < loop->variables.count; index++)
        nexts[index] = loop->variables.items[index].next;
    for (uint32_t index = 0; index < loop->variables.count; index++) {
        recurrence *variable = &loop->variables.items[index];
        if (variable->degree != NO_POLYNOMIAL)
            continue;
        term twice = substitute(loop, variable->next, nexts);
        if (twice == variable->next || twice == variable->current)
            variable->law = twice == variable->next ? LAW_SETTLES : LAW_ALTERNATES;
        else if (term_find_shift(loop->terms, variable->next, variable->current,
                                 &variable->shift) &&
                 degree_of(loop, variable->shift.amount) == 0)
            variable->law = LAW_SHIFTS;
    }
}

static term other_law_after(term_table *terms, const recurrence *variable, term count) {
    term first = variable->differences[0];
    if (variable->law == LAW_NONE)
        return TERM_NONE;
    if (variable->law == LAW_SHIFTS)
        return term_repeat_shift(terms, variable->shift, first, count);
    if (variable->law == LAW_ALTERNATES)
        count = term_with_constant(terms, TERM_AND, count, 1);
    term second = term_binary(terms, TERM_ADD, first, variable->differences[1]);
    return term_ite(terms, term_nonzero(terms, count), second, first);
}

static term resize(term_table *terms, term value, unsigned width) {
    unsigned old = term_width(terms, value);
    if (old == width)
        return value;
    return old < width ? term_zero_extend(terms, value, width)
                       : term_extract(terms, value, 0, width);
}

/* C(count, 2) halves whichever of count and count - 1 is even. Dividing by 3 what it divides is
 * multiplying by its inverse. */
static term binomial(term_table *terms, term count, unsigned order, unsigned width) {
    term whole = resize(terms, count, width);
    if (order == 1)
        return whole;
    term half = resize(terms, term_with_constant(terms, TERM_SHR_U, count, 1), width);
    term odd = term_with_constant(terms, TERM_OR, term_with_constant(terms, TERM_SUB, whole, 1), 1);
    term pairs = term_binary(terms, TERM_MUL, half, odd);
    if (order == 2)
        return pairs;
    term product =
        term_binary(terms, TERM_MUL, pairs, term_with_constant(terms, TERM_SUB, whole, 2));
    return term_with_constant(terms, TERM_MUL, product, 0xaaaaaaaaaaaaaaabU);
}

/* `value` on the trip that follows `count` jumps back; TERM_NONE if that is not known. */
static term value_after(const recurrences *loop, term value, term count) {
    term_table *terms = loop->terms;
    term *states = ARENA_ARRAY(terms->memory, term, loop->variables.count);
    for (uint32_t index = 0; index < loop->variables.count; index++) {
        const recurrence *variable = &loop->variables.items[index];
        if (variable->degree == NO_POLYNOMIAL) {
            states[index] = other_law_after(terms, variable, count);
            continue;
        }
        states[index] = variable->differences[0];
        for (unsigned order = 1; order <= variable->degree; order++) {
            term factor = binomial(terms, count, order, term_width(terms, variable->current));
            term part = term_binary(terms, TERM_MUL, factor, variable->differences[order]);
            states[index] = term_binary(terms, TERM_ADD, states[index], part);
        }
    }
    return substitute(loop, value, states);
}

static bool is_trip_count(recurrences *loop, term count) {
    term_table *terms = loop->terms;
    term earlier = entry_state_new_variable(loop->known, term_width(terms, count));
    term last = value_after(loop, loop->repeats, count);
    term is_earlier = term_binary(terms, TERM_LT_U, earlier, count);
    term stops_early =
        term_and(terms, is_earlier, term_not(terms, value_after(loop, loop->repeats, earlier)));
    return entry_state_check(loop->known, term_or(terms, last, stops_early), PROOF_IN_FULL) ==
           SOLVER_UNSATISFIABLE;
}

/* Tries the trips on which the two sides of a comparison meet or pass each other. */
static term count_from_comparison(recurrences *loop, term_node comparison) {
    term_table *terms = loop->terms;
    unsigned width = term_width(terms, comparison.operands[0]);
    term gap = term_binary(terms, TERM_SUB, comparison.operands[0], comparison.operands[1]);
    if (degree_of(loop, gap) != 1)
        return TERM_NONE;
    term zero = term_constant(terms, width, 0);
    term start = value_after(loop, gap, zero);
    term step =
        term_binary(terms, TERM_SUB, value_after(loop, gap, term_constant(terms, width, 1)), start);
    if (!term_is_constant(terms, step) || step == zero)
        return TERM_NONE;
    int64_t stride = integer_signed(term_at(terms, step)->bits, width);
    uint64_t length = stride < 0 ? -(uint64_t)stride : (uint64_t)stride;
    term distance = stride < 0 ? start : term_binary(terms, TERM_SUB, zero, start);
    term within = term_with_constant(terms, TERM_DIV_U, distance, length);
    term short_of = term_with_constant(terms, TERM_DIV_U,
                                       term_with_constant(terms, TERM_SUB, distance, 1), length);
    term guesses[] = {within, term_with_constant(terms, TERM_ADD, within, 1),
                      term_with_constant(terms, TERM_ADD, short_of, 1)};
    term guards[] = {TERM_TRUE, value_after(loop, loop->repeats, zero)};
    for (unsigned guard = 0; guard < ARRAY_LENGTH(guards); guard++)
        for (unsigned guess = 0; guess < ARRAY_LENGTH(guesses); guess++) {
            term count = term_ite(terms, guards[guard], guesses[guess], zero);
            if (is_trip_count(loop, count))
                return count;
        }
    return TERM_NONE;
}

static term find_trip_count(recurrences *loop) {
    index_vector order = {0};
    term_collect(loop->terms, loop->terms->memory, loop->repeats, &order);
    unsigned tried = 0;
    for (uint32_t place = order.count; place-- > 0 && tried < MAXIMUM_COMPARISONS;) {
        term_node node = *term_at(loop->terms, order.items[place]);
        if (node.kind != TERM_EQ && node.kind != TERM_LT_U && node.kind != TERM_LT_S)
            continue;
        tried++;
        term count = count_from_comparison(loop, node);
        if (count != TERM_NONE)
            return count;
    }
    return TERM_NONE;
}

/* Drives a trip with a new variable for each phi of the head, which must all be integers. */
static process *drive_any_trip(recurrences *loop, const graph *function, const fragment *trip,
                               const fragment_exit *back) {
    entry_state *known = loop->known;
    input_value *on_entry = known->inputs.items;
    entry_state_generalize(known, function, trip);
    for (uint32_t position = 0; position < back->values.count; position++) {
        uint32_t input = fragment_input_of(trip, back->values.items[position]);
        VECTOR_PUSH(function->scratch, &loop->variables,
                    (recurrence){known->inputs.items[input].value,
                                 TERM_NONE,
                                 NO_POLYNOMIAL,
                                 {on_entry[input].value},
                                 .law = LAW_NONE});
    }
    process *tree = process_drive(trip, known, TRIP_STEPS);
    known->inputs.items = on_entry;
    return tree;
}

static node_id final_value(const recurrences *loop, const process *tree, node_id holder, term count,
                           graph *code) {
    term value = tree->terms.items[holder];
    if (value != TERM_NONE)
        value = value_after(loop, value, count);
    return value == TERM_NONE ? 0 : lower_to_code(loop->known, value, code, code->entry);
}

graph *recurrence_solve(const graph *function, const fragment *trip, entry_state *known) {
    if (trip->exits.count != 2)
        return NULL;
    uint32_t back = fragment_back_exit(trip);
    FOR_EACH_PHI (function, trip->area.head, phi)
        if (!type_is_integer(node_at(function, phi)->type))
            return NULL;
    recurrences loop = {.known = known, .terms = known->terms};
    process *tree = drive_any_trip(&loop, function, trip, &trip->exits.items[back]);
    if (tree == NULL || tree->has_effects || tree->exits.items[0].way == NULL ||
        tree->exits.items[1].way == NULL)
        return NULL;
    loop.repeats = path_condition_of(&tree->paths, tree->exits.items[back].way);
    /* What is not modelled may differ from trip to trip, though it looks like one variable. */
    for (uint32_t node = 0; node < tree->terms.count; node++)
        if (path_is_opaque(&tree->paths, tree->terms.items[node]))
            return NULL;
    for (uint32_t index = 0; index < loop.variables.count; index++)
        loop.variables.items[index].next =
            tree->terms.items[tree->exits.items[back].values.items[index]];
    find_degrees(&loop);
    find_differences(&loop);
    if (value_after(&loop, loop.repeats, term_constant(loop.terms, 32, 0)) == TERM_NONE)
        return NULL;
    term count = find_trip_count(&loop);
    if (count == TERM_NONE)
        return NULL;
    find_other_laws(&loop);
    graph *code = fragment_new_graph(function);
    const index_vector *holders = &tree->exits.items[!back].values;
    index_vector values = {0};
    for (uint32_t position = 0; position < holders->count; position++) {
        VECTOR_PUSH(function->scratch, &values,
                    final_value(&loop, tree, holders->items[position], count, code));
        if (VECTOR_LAST(&values) == 0)
            return NULL;
    }
    fragment_leave(code, code->entry, !back, &values);
    return code;
}
