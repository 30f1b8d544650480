/* What survives a loop head. Nothing inside the loop has been visited yet, so each claim about a
 * phi is shown by induction from the shape of the code that feeds it back. */
#include "facts/configuration.h"
#include "graph/induction_variable.h"

enum { MAX_FEEDERS = 16, MAX_LATCH_CONDITIONS = 4, SHAPE_DEPTH = 2, MAX_COUNTERS = 8 };

/* The phi is always one of the seeds plus a sum of steps. */
typedef struct {
    const graph_facts *facts;
    configuration header;
    value_facts seeds;
    uint64_t steps; /* all of them, or-ed */
    node_id seen[MAX_FEEDERS];
    uint32_t count;
} phi_sources;

/* What the last few operations say of a value, whatever the loop feeds them. */
static value_facts value_by_shape(const phi_sources *state, node_id node, uint32_t depth) {
    const graph *function = state->facts->function;
    const graph_node *subject = node_at(function, node);
    if (flow_is_invariant(function, &state->facts->flow, state->header.block, node))
        return configuration_value(state->facts, &state->header, node);
    integer_operation operation = integer_operation_of(subject->opcode);
    if (depth == 0 || operation.kind == INTEGER_NONE || integer_is_comparison(operation.kind))
        return configuration_transfer(state->facts, &state->header, node);
    value_facts operands[2] = {0};
    for (uint32_t position = 0; position < subject->operand_count; position++)
        operands[position] =
            value_by_shape(state, graph_operand(function, node, position), depth - 1);
    return value_transfer(operation, &operands[0], &operands[subject->operand_count - 1]);
}

/* Returns false if there is too much to follow. */
static bool follow(phi_sources *state, node_id node) {
    const graph *function = state->facts->function;
    const graph_node *subject = node_at(function, node);
    for (uint32_t index = 0; index < state->count; index++)
        if (state->seen[index] == node)
            return true;
    if (state->count == MAX_FEEDERS)
        return false;
    state->seen[state->count++] = node;
    bool inside = !flow_is_invariant(function, &state->facts->flow, state->header.block, node);
    uint64_t step = 0;
    node_id before = inside ? node_stepped_from(function, node, &step) : 0;
    state->steps |= step;
    if (before != 0)
        return follow(state, before);
    if (inside && (subject->opcode == NODE_PHI || subject->opcode == OP_SELECT)) {
        uint32_t count = subject->opcode == NODE_PHI ? subject->operand_count : 2;
        for (uint32_t position = 0; position < count; position++)
            if (position == MAX_FEEDERS || !follow(state, graph_operand(function, node, position)))
                return false;
        return true;
    }
    value_facts seed = value_by_shape(state, node, SHAPE_DEPTH);
    state->seeds = value_union(&state->seeds, &seed);
    return true;
}

/* An induction variable with one back edge, and the tests that may bound it. */
typedef struct {
    node_id phi, next;
    block_id header, latch;
    value_facts step;
    uint32_t width;
    path_condition tests[MAX_LATCH_CONDITIONS]; /* passed on every trip */
    uint32_t test_count;
} tested_counter;

uint32_t induction_tests(const graph_facts *facts, block_id header, block_id source,
                         block_id target, path_condition *tests, uint32_t most) {
    const graph *function = facts->function;
    const graph_block *branch = block_at(function, source);
    uint32_t count = 0;
    if (node_at(function, branch->last)->opcode == OP_BR_IF) {
        bool taken = branch->successors.items[0] == target;
        tests[count++] = (path_condition){.value = graph_operand(function, branch->last, 0),
                                          .min = taken,
                                          .max = taken ? UINT32_MAX : 0};
    }
    for (const path_condition *test = facts->conditions[source];
         test != facts->conditions[header] && count < most; test = test->outer)
        tests[count++] = *test;
    return count;
}

/* Whether a trip that starts within `guess` and goes round ends within it. */
static bool is_inductive(const graph_facts *facts, const tested_counter *count,
                         const value_facts *guess) {
    refinement room[MAX_REFINEMENTS];
    configuration trip = configuration_in(facts, count->header, room);
    integer_operation add = {INTEGER_ADD, (uint8_t)count->width, (uint8_t)count->width, 0};
    value_facts next = value_transfer(add, guess, &count->step);
    configuration_assume(facts, &trip, count->phi, guess);
    configuration_assume(facts, &trip, count->next, &next);
    for (uint32_t index = 0; index < count->test_count; index++)
        configuration_assume_between(facts, &trip, count->tests[index].value,
                                     count->tests[index].min, count->tests[index].max);
    value_facts current = configuration_value(facts, &trip, count->phi);
    value_facts tested = configuration_value(facts, &trip, count->next);
    next = value_transfer(add, &current, &count->step);
    next = value_intersection(&next, &tested, count->width);
    next = value_union(&next, guess);
    return value_same(&next, guess);
}

/* What one of the tests compares the counter with. */
static bool find_limit(const graph_facts *facts, const tested_counter *count, value_facts *limit) {
    const graph *function = facts->function;
    for (uint32_t index = 0; index < count->test_count; index++) {
        node_id test = count->tests[index].value;
        integer_kind kind = integer_operation_of(node_at(function, test)->opcode).kind;
        node_id sides[2] = {test, 0};
        if (integer_is_comparison(kind))
            sides[0] = graph_operand(function, test, 0);
        if (integer_is_comparison(kind) && kind != INTEGER_EQZ)
            sides[1] = graph_operand(function, test, 1);
        for (uint32_t side = 0; side < 2; side++) {
            if (sides[side] != count->phi && sides[side] != count->next)
                continue;
            *limit = sides[1 - side] != 0 ? facts_at(facts, sides[1 - side], count->header)
                                          : value_constant(0, count->width);
            return true;
        }
    }
    return false;
}

/* All that lies between two ranges in one reading. */
static integer_range span_between(integer_range first, integer_range second, bool is_signed,
                                  uint32_t width) {
    integer_range both = range_union(first, second), all = range_full(width);
    return is_signed ? (integer_range){all.min, all.max, both.signed_min, both.signed_max}
                     : (integer_range){both.min, both.max, all.signed_min, all.signed_max};
}

/* Guesses that the counter runs from where it enters to about its limit, in either reading. */
static value_facts bound_counter(const graph_facts *facts, const tested_counter *count,
                                 const value_facts *entering, value_facts known) {
    value_facts limit;
    if (!find_limit(facts, count, &limit))
        return known;
    uint32_t width = count->width;
    bool rises = count->step.range.signed_min > 0;
    uint64_t ends[2] = {rises ? limit.range.max : limit.range.min,
                        (uint64_t)(rises ? limit.range.signed_max : limit.range.signed_min)};
    uint64_t step = count->step.range.min, unit = rises ? 1 : UINT64_MAX;
    uint64_t beyond[3] = {0 - step, 0, step - unit};
    for (uint32_t reading = 0; reading < 2; reading++) {
        for (size_t index = 0; index < ARRAY_LENGTH(beyond); index++) {
            integer_range end =
                range_constant((ends[reading] + beyond[index]) & integer_mask(width), width);
            value_facts guess = {.range = span_between(entering->range, end, reading == 1, width)};
            guess = value_intersection(&guess, &known, width);
            if (!value_same(&guess, &known) && is_inductive(facts, count, &guess))
                return guess;
        }
    }
    return known;
}

value_facts induction_value(const graph_facts *facts, node_id phi, const value_facts *entering) {
    const graph *function = facts->function;
    block_id header = node_at(function, phi)->block;
    uint32_t width = facts_width(node_at(function, phi)->type);
    phi_sources state = {facts, configuration_in(facts, header, NULL), *entering, .seen = {phi},
                         .count = 1};
    for (uint32_t slot = 0; slot < node_at(function, phi)->operand_count; slot++)
        if (flow_dominates(&facts->flow, header, graph_predecessor(function, header, slot)) &&
            !follow(&state, graph_operand(function, phi, slot)))
            return value_unknown(width);
    if (state.steps == 0)
        return state.seeds;
    uint64_t low = integer_mask(integer_trailing_zeros(state.steps));
    value_facts known = {{state.seeds.bits.zeros & low, state.seeds.bits.ones & low},
                         range_full(width)};
    known = value_reduce(known, width);
    induction_variable found;
    if (!induction_variable_of(function, &facts->flow, phi, &found) || found.back_edges != 1)
        return known;
    tested_counter count = {
        phi, found.next, header, found.latch, value_constant(found.step, width), .width = width};
    count.test_count =
        induction_tests(facts, header, found.latch, header, count.tests, MAX_LATCH_CONDITIONS);
    return bound_counter(facts, &count, entering, known);
}

typedef struct {
    node_id phi;
    int64_t step;
    value_facts entering;
} loop_counter;

static value_facts entering_value(const graph_facts *facts, node_id phi) {
    const graph *function = facts->function;
    block_id header = node_at(function, phi)->block;
    value_facts all = value_impossible();
    for (uint32_t slot = 0; slot < node_at(function, phi)->operand_count; slot++) {
        block_id source = graph_predecessor(function, header, slot);
        if (flow_dominates(&facts->flow, header, source))
            continue;
        value_facts next = facts_on_edge(facts, graph_operand(function, phi, slot), source, header);
        all = value_union(&all, &next);
    }
    return all;
}

/* How often a counter can step. It would leave its range if it wrapped, so it never does. */
static uint64_t most_steps(const graph_facts *facts, const loop_counter *counter) {
    uint64_t mask = integer_mask(facts_width(node_at(facts->function, counter->phi)->type));
    integer_range range = facts_of(facts, counter->phi).range, first = counter->entering.range;
    uint64_t length = counter->step < 0 ? 0 - (uint64_t)counter->step : (uint64_t)counter->step;
    if (length == 0 || length > mask - (range.max - range.min) || first.min > range.max ||
        first.max < range.min)
        return UINT64_MAX;
    return (counter->step < 0 ? first.max - range.min : range.max - first.min) / length;
}

static void bound_by_trips(graph_facts *facts, const loop_counter *counter, uint64_t trips) {
    uint8_t width = (uint8_t)facts_width(node_at(facts->function, counter->phi)->type);
    if (trips >= integer_mask(width))
        return;
    value_facts count = value_between(0, trips, width);
    value_facts length = value_constant(
        (counter->step < 0 ? 0 - (uint64_t)counter->step : (uint64_t)counter->step), width);
    value_facts moved =
        value_transfer((integer_operation){INTEGER_MUL, width, width, 0}, &count, &length);
    moved = value_transfer(
        (integer_operation){counter->step < 0 ? INTEGER_SUB : INTEGER_ADD, width, width, 0},
        &counter->entering, &moved);
    value_facts known = facts_of(facts, counter->phi);
    moved = value_intersection(&moved, &known, width);
    if (!value_is_impossible(&moved) && !value_same(&moved, &known))
        facts->known[counter->phi] = arena_copy(facts->function->scratch, &moved, sizeof moved);
}

void induction_share_bounds(graph_facts *facts, block_id header) {
    const graph *function = facts->function;
    loop_counter counters[MAX_COUNTERS];
    uint32_t count = 0;
    uint64_t trips = UINT64_MAX;
    FOR_EACH_PHI (function, header, phi) {
        induction_variable found;
        if (count == MAX_COUNTERS || facts_width(node_at(function, phi)->type) == 0 ||
            !induction_variable_of(function, &facts->flow, phi, &found))
            continue;
        counters[count] = (loop_counter){
            phi, integer_signed(found.step, facts_width(node_at(function, phi)->type)),
            entering_value(facts, phi)};
        uint64_t most = most_steps(facts, &counters[count++]);
        trips = most < trips ? most : trips;
    }
    for (uint32_t place = 0; count > 1 && place < count; place++)
        bound_by_trips(facts, &counters[place], trips);
}
