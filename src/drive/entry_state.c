/* An input is a variable with its known bits and range, unless it shares an origin with another
 * input or with a dominating condition: then the operations in between are kept, as in `end =
 * start + 16`. Keeping no more than that keeps the proofs small. Leaving out a fact only allows
 * more inputs, so it is always sound. */
#include "drive/entry_state.h"

#include "solver/operation.h"

enum {
    SLICE_DEPTH = 3,
    MAXIMUM_CONDITIONS = 8,
    DIAGRAM_STEPS_LIMIT = 1500000,
    MAXIMUM_FAILURES = 2
};

typedef struct {
    const graph *function;
    const graph_facts *facts;
    fragment *part;
    entry_state *known;
    block_id block;       /* where facts are asked for */
    index_map references; /* how often each node was reached from the inputs and conditions */
    index_map places;     /* from a node to 1 + its place among the inputs */
    index_map values;     /* from a node to its term */
} entry_builder;

/* Products and quotients would burden every proof, and rarely relate one input to another. */
static bool is_transparent(const graph *function, node_id node) {
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    if (operation.kind == INTEGER_MUL) {
        run_value factor = run_constant(node_at(function, graph_operand(function, node, 1)));
        return factor.known && factor.bits <= 64;
    }
    return operation.kind != INTEGER_NONE && !integer_is_division(operation.kind);
}

static void count_references(entry_builder *state, node_id node, unsigned depth) {
    const graph *function = state->function;
    if (node_is_constant(node_at(function, node)))
        return;
    uint32_t count = map_get(&state->references, node);
    map_put(function->scratch, &state->references, node, count + 1);
    if (count == 0 && depth > 0 && is_transparent(function, node))
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++)
            count_references(state, graph_operand(function, node, position), depth - 1);
}

/* Whether something that `node` is computed from has been reached at least `times`. */
static bool has_origin(const entry_builder *state, node_id node, uint32_t times, unsigned depth) {
    const graph *function = state->function;
    if (depth == 0 || !is_transparent(function, node))
        return false;
    for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++) {
        node_id operand = graph_operand(function, node, position);
        if (map_get(&state->references, operand) >= times ||
            has_origin(state, operand, times, depth - 1))
            return true;
    }
    return false;
}

term entry_state_new_variable(entry_state *known, unsigned width) {
    return term_variable(known->terms, width, known->names++);
}

/* Assumes that `value` lies from `low` to `high`, going up and wrapping around, and moves the
 * samples of its variable there. */
static void assume_range(entry_state *known, input_value input, uint64_t low, uint64_t high) {
    term_table *terms = known->terms;
    unsigned width = term_width(terms, input.value);
    uint64_t span = (high - low) & term_mask(width);
    term distance = term_with_constant(terms, TERM_SUB, input.value, low);
    term outside = term_binary(terms, TERM_LT_U, term_constant(terms, width, span), distance);
    if (outside == TERM_FALSE)
        return;
    known->holds = term_and(terms, known->holds, term_not(terms, outside));
    if (input.variable == TERM_NONE)
        return;
    uint64_t strays = simulation_truth(known->lanes, outside);
    for (unsigned lane = 0; lane < SIMULATION_LANES; lane++) {
        uint64_t sample = simulation_values(known->lanes, input.variable)[lane];
        if ((strays >> lane & 1) != 0)
            simulation_set(known->lanes, input.variable, lane,
                           lane % 4 == 2 ? high : low + sample % (span + 1));
    }
}

static input_value new_leaf(entry_builder *state, node_id node, value_facts facts) {
    entry_state *known = state->known;
    term_table *terms = known->terms;
    input_value input = {.node = node_at(state->function, node)};
    uint32_t width = facts_width(input.node->type);
    if (value_is_impossible(&facts))
        facts = value_unknown(width);
    if (value_is_constant(&facts)) {
        input.value = term_constant(terms, width, facts.range.min);
        return input;
    }
    input.variable = entry_state_new_variable(known, width);
    term unknown_part =
        term_with_constant(terms, TERM_AND, input.variable, ~(facts.bits.zeros | facts.bits.ones));
    input.value = term_with_constant(terms, TERM_OR, unknown_part, facts.bits.ones);
    integer_range range = facts.range;
    if (range.min > facts.bits.ones || range.max < (~facts.bits.zeros & term_mask(width)))
        assume_range(known, input, range.min, range.max);
    if (range.signed_min < 0 && range.signed_max >= 0)
        assume_range(known, input, (uint64_t)range.signed_min, (uint64_t)range.signed_max);
    return input;
}

static void record(entry_builder *state, node_id node, input_value input) {
    arena *scratch = state->function->scratch;
    map_put(scratch, &state->values, node, input.value);
    uint32_t place = map_get(&state->places, node);
    if (place != 0) {
        state->known->inputs.items[place - 1] = input;
        return;
    }
    VECTOR_PUSH(scratch, &state->part->inputs, node);
    VECTOR_PUSH(scratch, &state->known->inputs, input);
}

static term term_of(entry_builder *state, node_id node, unsigned depth) {
    const graph *function = state->function;
    const graph_node *item = node_at(function, node);
    term_table *terms = state->known->terms;
    if (node_is_constant(item))
        return term_constant(terms, facts_width(item->type), item->immediate.bits);
    if (map_get(&state->values, node) != TERM_NONE)
        return map_get(&state->values, node);
    input_value input = {.node = item};
    if (has_origin(state, node, 2, depth)) {
        term operands[2] = {TERM_NONE, TERM_NONE};
        for (uint32_t position = 0; position < item->operand_count; position++)
            operands[position] = term_of(state, graph_operand(function, node, position), depth - 1);
        input.value = term_operation(terms, item->opcode, operands[0], operands[1]).value;
    } else {
        input = new_leaf(state, node, facts_at(state->facts, node, state->block));
    }
    record(state, node, input);
    return input.value;
}

/* The value that an input has on entry, or 0 for a phi that gets several. */
static node_id entry_value(const entry_builder *state, uint32_t input) {
    const graph *function = state->function;
    node_id node = state->part->inputs.items[input];
    if (!fragment_input_varies(function, state->part, input))
        return node;
    node_id only = 0;
    for (uint32_t slot = 0; slot < node_at(function, node)->operand_count; slot++) {
        if (area_holds(&state->part->area, graph_predecessor(function, state->block, slot)))
            continue;
        if (only != 0 && only != graph_operand(function, node, slot))
            return 0;
        only = graph_operand(function, node, slot);
    }
    return only;
}

static void describe_input(entry_builder *state, uint32_t input) {
    node_id node = state->part->inputs.items[input];
    node_id origin = entry_value(state, input);
    input_value value = {.node = node_at(state->function, origin != 0 ? origin : node)};
    if (type_is_integer(value.node->type)) {
        if (origin == 0)
            value = new_leaf(state, node, facts_of(state->facts, node));
        else
            value.value = term_of(state, origin, SLICE_DEPTH);
    }
    if (origin != node || value.value == TERM_NONE)
        state->known->inputs.items[input] = value;
}

entry_state entry_state_at(const graph *function, const graph_facts *facts, fragment *part,
                           drive_tools *tools) {
    arena *scratch = function->scratch;
    entry_state known = {.tools = tools, .terms = term_table_create(scratch), .holds = TERM_TRUE};
    known.lanes = simulation_create(scratch, known.terms, 0);
    entry_builder state = {function, facts, part, &known, part->area.head, {0}, {0}, {0}};
    uint32_t input_count = part->inputs.count;
    for (uint32_t input = 0; input < input_count; input++) {
        VECTOR_PUSH(scratch, &known.inputs, (input_value){0});
        map_put(scratch, &state.places, part->inputs.items[input], input + 1);
        if (entry_value(&state, input) != 0)
            count_references(&state, entry_value(&state, input), SLICE_DEPTH);
    }
    const path_condition *relevant[MAXIMUM_CONDITIONS];
    uint32_t relevant_count = 0;
    const path_condition *condition = facts_conditions(facts, state.block);
    for (uint32_t seen = 0; condition != NULL && seen < MAXIMUM_CONDITIONS;
         seen++, condition = condition->outer) {
        node_id tested = graph_resolve(function, condition->value);
        if (map_get(&state.references, tested) == 0 && !has_origin(&state, tested, 1, SLICE_DEPTH))
            continue;
        count_references(&state, tested, SLICE_DEPTH);
        relevant[relevant_count++] = condition;
    }
    for (uint32_t input = 0; input < input_count; input++)
        describe_input(&state, input);
    for (uint32_t index = 0; index < relevant_count; index++) {
        term tested = term_of(&state, graph_resolve(function, relevant[index]->value), SLICE_DEPTH);
        assume_range(&known, (input_value){.value = tested}, relevant[index]->min,
                     relevant[index]->max);
    }
    return known;
}

void entry_state_generalize(entry_state *known, const graph *function, const fragment *trip) {
    known->inputs.items = arena_copy(function->scratch, known->inputs.items,
                                     known->inputs.count * sizeof(input_value));
    known->inputs.capacity = known->inputs.count;
    for (uint32_t input = 0; input < known->inputs.count; input++) {
        if (!fragment_input_varies(function, trip, input))
            continue;
        const graph_node *phi = node_at(function, trip->inputs.items[input]);
        term any = type_is_integer(phi->type)
                       ? entry_state_new_variable(known, facts_width(phi->type))
                       : TERM_NONE;
        known->inputs.items[input] = (input_value){any, any, phi};
    }
}

run_value *entry_state_constants(const entry_state *known) {
    run_value *values = ARENA_ARRAY(known->terms->memory, run_value, known->inputs.count);
    for (uint32_t index = 0; index < known->inputs.count; index++) {
        input_value input = known->inputs.items[index];
        values[index] = run_constant(input.node);
        if (input.value != TERM_NONE && term_is_constant(known->terms, input.value))
            values[index] = (run_value){term_at(known->terms, input.value)->bits, true};
    }
    return values;
}

run_value *entry_state_sample(entry_state *known, unsigned lane) {
    run_value *values = entry_state_constants(known);
    for (uint32_t index = 0; index < known->inputs.count; index++) {
        term value = known->inputs.items[index].value;
        if (value != TERM_NONE)
            values[index] = (run_value){simulation_values(known->lanes, value)[lane], true};
    }
    return values;
}

static solver_answer ask_diagram(entry_state *known, term condition, uint64_t wanted,
                                 term_model *model) {
    if (known->decisions == NULL)
        known->decisions = diagram_create(known->terms->memory, known->terms);
    uint64_t *budget = &known->tools->budget.diagram_steps;
    uint64_t steps =
        drive_take(budget, wanted < DIAGRAM_STEPS_LIMIT ? wanted : DIAGRAM_STEPS_LIMIT);
    solver_answer answer = diagram_check(known->decisions, condition, &steps, model);
    *budget += steps;
    return answer;
}

/* Z3 is kept for the last step: before it, a failure is likely and a success may lead nowhere. */
static solver_answer ask_provers(entry_state *known, term condition, proof_effort effort,
                                 term_model *model) {
    static const uint32_t diagram_steps[] = {
        [PROOF_IN_PASSING] = 2000, [PROOF_OF_BOUND] = 20000, [PROOF_IN_FULL] = 1000000};
    drive_tools *tools = known->tools;
    if (effort != PROOF_IN_FULL && known->failures >= MAXIMUM_FAILURES)
        return SOLVER_UNKNOWN;
    solver_answer answer =
        ask_diagram(known, condition, drive_scaled(tools->settings, diagram_steps[effort]), model);
    known->failures += answer == SOLVER_UNKNOWN;
    if (answer != SOLVER_UNKNOWN || effort != PROOF_IN_FULL || tools->solver == NULL)
        return answer;
    uint64_t wanted = drive_scaled(tools->settings, SOLVER_BUDGET_MEDIUM / 2);
    uint64_t units =
        drive_take(&tools->budget.solver_effort, wanted < UINT32_MAX ? wanted : UINT32_MAX);
    return units > 0 ? solver_check_if_small(tools->solver, known->terms, condition,
                                             (uint32_t)units, model)
                     : SOLVER_UNKNOWN;
}

solver_answer entry_state_check(entry_state *known, term condition, proof_effort effort) {
    condition = term_and(known->terms, known->holds, condition);
    if (condition == TERM_FALSE)
        return SOLVER_UNSATISFIABLE;
    if (simulation_truth(known->lanes, condition) != 0)
        return SOLVER_SATISFIABLE;
    term_model model = {0};
    solver_answer answer = ask_provers(known, condition, effort, &model);
    if (answer == SOLVER_SATISFIABLE)
        simulation_adopt(known->lanes, &model);
    return answer;
}
