/* The new loop's body is the residue of driving several trips from any state in which the counter
 * is on its way to the limit and more than that many steps from it. Driving then proves the tests
 * in between needless, and often that an address cannot wrap. The distance is tested before each
 * batch; the order is tested once, and proved to last. The old loop takes the remaining trips. */
#include "drive/batch.h"

#include "drive/lower.h"
#include "drive/process.h"
#include "drive/splice.h"
#include "graph/induction_variable.h"
#include "graph/tidy.h"
#include "solver/operation.h"

enum { LARGEST_STEP = 4096, BATCH_STEPS = 1000 };
static const double distance_test_steps = 6;

/* Fills in the phi and its step if `value` is a counter, before or after its step. */
static bool is_counter(const graph *function, const control_flow *flow, const drive_area *area,
                       node_id value, loop_counter *counter) {
    uint64_t added = 0;
    node_id before = node_stepped_from(function, value, &added);
    counter->phi = before != 0 ? before : value;
    const graph_node *phi = node_at(function, counter->phi);
    induction_variable found;
    if (phi->opcode != NODE_PHI || phi->block != area->head ||
        !induction_variable_of(function, flow, counter->phi, &found))
        return false;
    counter->step = integer_signed(found.step, facts_width(phi->type));
    return counter->step != 0 && counter->step >= -LARGEST_STEP && counter->step <= LARGEST_STEP &&
           (before == 0 || added == found.step);
}

static bool tests_counter(const graph *function, const control_flow *flow, const drive_area *area,
                          node_id test, loop_counter *counter) {
    integer_kind kind = integer_operation_of(node_at(function, test)->opcode).kind;
    *counter = (loop_counter){0};
    if (is_counter(function, flow, area,
                   kind == INTEGER_EQZ ? graph_operand(function, test, 0) : test, counter))
        return true;
    if (kind == INTEGER_EQZ ||
        (!integer_is_comparison(kind) && kind != INTEGER_SUB && kind != INTEGER_XOR))
        return false;
    for (uint32_t side = 0; side < 2; side++) {
        counter->limit = graph_operand(function, test, !side);
        if (area_holds(area, node_at(function, counter->limit)->block) ||
            !is_counter(function, flow, area, graph_operand(function, test, side), counter))
            continue;
        bool is_ordered = kind >= INTEGER_LT_S && kind <= INTEGER_GE_U;
        bool is_signed = kind == INTEGER_LT_S || kind == INTEGER_GT_S || kind == INTEGER_LE_S ||
                         kind == INTEGER_GE_S;
        integer_kind below = is_signed ? INTEGER_LT_S : INTEGER_LT_U;
        if (is_ordered || !node_is_constant(node_at(function, counter->limit)))
            counter->order = counter->step > 0 ? below : integer_mirrored(below);
        return true;
    }
    return false;
}

bool batch_find_counter(const graph *function, const control_flow *flow, const drive_area *area,
                        loop_counter *counter) {
    for (uint32_t place = area->blocks.count; place-- > 0;) {
        block_id block = area->blocks.items[place];
        if (graph_terminator(function, block)->opcode == OP_BR_IF &&
            area_holds(area, graph_successor(function, block, 0)) !=
                area_holds(area, graph_successor(function, block, 1)) &&
            tests_counter(function, flow, area,
                          graph_operand(function, block_at(function, block)->last, 0), counter))
            return true;
    }
    return false;
}

typedef struct {
    const graph *function;
    const fragment *trip;
    entry_state *known;
    const loop_counter *counter;
    unsigned width;
    value_type type;
    uint64_t reach;    /* how far the counter goes in a batch */
    uint32_t back;     /* the exit that goes on to the next trip */
    uint32_t position; /* of the counter among that exit's values */
    graph *code;
} batch_builder;

static term limit_term(const batch_builder *state) {
    const graph_node *limit = node_at(state->function, state->counter->limit);
    if (limit->block == 0)
        return term_constant(state->known->terms, state->width, limit->immediate.bits);
    return state->known->inputs.items[fragment_input_of(state->trip, state->counter->limit)].value;
}

static node_id limit_node(const batch_builder *state) {
    const graph_node *limit = node_at(state->function, state->counter->limit);
    if (limit->block == 0)
        return graph_constant(state->code, state->type, limit->immediate.bits);
    return lower_parameter(state->known, state->code,
                           fragment_input_of(state->trip, state->counter->limit));
}

static term is_on_its_way(const batch_builder *state, term count) {
    integer_kind order = state->counter->order;
    if (order == INTEGER_NONE)
        return TERM_TRUE;
    term_table *terms = state->known->terms;
    return term_nonzero(
        terms,
        term_operation(terms, integer_opcode(order, state->width), count, limit_term(state)).value);
}

static term is_further_than(const batch_builder *state, term count, uint64_t reach) {
    term_table *terms = state->known->terms;
    term distance = state->counter->step > 0
                        ? term_binary(terms, TERM_SUB, limit_term(state), count)
                        : term_binary(terms, TERM_SUB, count, limit_term(state));
    return term_binary(terms, TERM_LT_U, term_constant(terms, state->width, reach), distance);
}

static node_id append_binary(const batch_builder *state, block_id block, integer_kind kind,
                             node_id first, node_id second) {
    return fragment_append(state->code, block, integer_opcode(kind, state->width),
                           integer_is_comparison(kind) ? TYPE_I32 : state->type, 2,
                           (node_id[]){first, second});
}

static node_id append_distance_test(const batch_builder *state, block_id block, node_id count) {
    node_id limit = limit_node(state);
    node_id distance = state->counter->step > 0
                           ? append_binary(state, block, INTEGER_SUB, limit, count)
                           : append_binary(state, block, INTEGER_SUB, count, limit);
    return append_binary(state, block, INTEGER_GT_U, distance,
                         graph_constant(state->code, state->type, state->reach));
}

/* Ends `block` with a branch to `target`, or else on to the old loop with these values. */
static void branch_or_leave(const batch_builder *state, block_id block, node_id test,
                            block_id target, const index_vector *values) {
    block_id otherwise = fragment_new_block(state->code);
    fragment_leave(state->code, otherwise, state->back, values);
    fragment_append(state->code, block, OP_BR_IF, TYPE_NONE, 1, &test);
    graph_add_edge(state->code, block, target);
    graph_add_edge(state->code, block, otherwise);
}

/* Makes the tests on entry and the new loop's head, whose phis go into `inputs` and `phis`. */
static block_id build_head(const batch_builder *state, node_id *inputs, index_vector *phis) {
    graph *code = state->code;
    const index_vector *old_phis = &state->trip->exits.items[state->back].values;
    index_vector initial = {0};
    for (uint32_t position = 0; position < old_phis->count; position++)
        VECTOR_PUSH(code->scratch, &initial,
                    inputs[fragment_input_of(state->trip, old_phis->items[position])]);
    node_id count = inputs[fragment_input_of(state->trip, state->counter->phi)];
    block_id second_test = fragment_new_block(code);
    block_id head = fragment_new_block(code);
    node_id in_order =
        state->counter->order == INTEGER_NONE
            ? graph_constant(code, TYPE_I32, 1)
            : append_binary(state, second_test, state->counter->order, count, limit_node(state));
    branch_or_leave(state, code->entry, append_distance_test(state, code->entry, count),
                    second_test, &initial);
    branch_or_leave(state, second_test, in_order, head, &initial);
    for (uint32_t position = 0; position < old_phis->count; position++) {
        node_id phi =
            fragment_copy_node(code, head, node_at(state->function, old_phis->items[position]));
        graph_add_operand(code, phi, initial.items[position]);
        inputs[fragment_input_of(state->trip, old_phis->items[position])] = phi;
        VECTOR_PUSH(code->scratch, phis, phi);
    }
    fragment_append(code, head, OP_BR, TYPE_NONE, 0, NULL);
    return head;
}

static void build_loop(batch_builder *state, const graph *batch) {
    graph *code = state->code = fragment_new_graph(state->function);
    node_id *inputs = ARENA_ARRAY(code->scratch, node_id, state->known->inputs.count);
    for (uint32_t input = 0; input < state->known->inputs.count; input++)
        inputs[input] = lower_parameter(state->known, code, input);
    index_vector phis = {0};
    block_id head = build_head(state, inputs, &phis);
    index_vector returns = splice_code(code, head, batch, inputs, false);
    for (uint32_t index = 0; index < returns.count; index++) {
        graph_node leave = *node_at(code, returns.items[index]);
        if (leave.immediate.index != state->back)
            continue;
        index_vector values = {leave.operands, leave.operand_count, leave.operand_count};
        graph_remove(code, returns.items[index]);
        for (uint32_t position = 0; position < phis.count; position++)
            graph_add_operand(code, phis.items[position], values.items[position]);
        node_id test = append_distance_test(state, leave.block, values.items[state->position]);
        branch_or_leave(state, leave.block, test, head, &values);
    }
    graph_tidy(code);
}

batch_loop batch_build(const graph *function, const fragment *trip, entry_state *known,
                       const loop_counter *counter, uint32_t trips) {
    term_table *terms = known->terms;
    batch_builder state = {.function = function,
                           .trip = trip,
                           .known = known,
                           .counter = counter,
                           .type = node_at(function, counter->phi)->type,
                           .reach = trips *
                                    (uint64_t)(counter->step > 0 ? counter->step : -counter->step),
                           .back = fragment_back_exit(trip)};
    state.width = facts_width(state.type);
    while (trip->exits.items[state.back].values.items[state.position] != counter->phi)
        state.position++;
    const input_value *count = &known->inputs.items[fragment_input_of(trip, counter->phi)];
    term starts_on_its_way = is_on_its_way(&state, count->value);
    term is_long =
        term_and(terms, starts_on_its_way, is_further_than(&state, count->value, 2 * state.reach));
    if (entry_state_check(known, is_long, PROOF_IN_PASSING) != SOLVER_SATISFIABLE)
        return (batch_loop){0};
    entry_state_generalize(known, function, trip);
    count = &known->inputs.items[fragment_input_of(trip, counter->phi)];
    term stays_on_its_way = is_on_its_way(&state, count->value);
    known->holds = term_and(
        terms, known->holds,
        term_and(terms, stays_on_its_way, is_further_than(&state, count->value, state.reach)));
    process *tree = process_drive_trips(trip, known, BATCH_STEPS, trips);
    const process_exit *again = tree != NULL ? &tree->exits.items[state.back] : NULL;
    if (again == NULL || again->way == NULL ||
        !entry_state_proves(
            known, TERM_TRUE,
            is_on_its_way(&state, tree->terms.items[again->values.items[state.position]]),
            PROOF_OF_BOUND))
        return (batch_loop){0};
    graph *batch = process_compress(tree);
    double tests = distance_test_steps * tree->states.items[again->block].frequency;
    double steps_after = (process_residue_steps(tree, batch) + tests) / trips;
    build_loop(&state, batch);
    return (batch_loop){state.code, tree->steps / trips, steps_after};
}
