/* Lets a br_table do the arithmetic that computes its operand.
 *
 * A br_table on f(x) is a br_table on x if all large x go the same way. Each small x is evaluated,
 * and the facts' transfer functions settle the rest at once. This takes in the subtraction in front
 * of a switch, and the selects with which Rust decodes an enum's tag. */
#include "passes/function/pass.h"

#include "facts/facts.h"

enum { MAX_STEPS = 8, MAX_ADDED_CASES = 24, MAX_CASES = 1024 };

/* The operations that only the table needs, users first, and the values that they take. */
typedef struct {
    node_id steps[MAX_STEPS];
    uint32_t step_count;
    node_id inputs[3 * MAX_STEPS]; /* once for each use */
    uint32_t input_count;
} decoder;

typedef struct {
    graph *function;
    const graph_facts *facts;
    cost_model costs;
} composer;

static uint32_t count_input(const decoder *code, node_id node) {
    uint32_t count = 0;
    for (uint32_t index = 0; index < code->input_count; index++)
        count += code->inputs[index] == node;
    return count;
}

/* Takes in one more operation whose uses all lie inside. */
static bool extend(composer *state, decoder *code) {
    for (uint32_t index = 0; index < code->input_count && code->step_count < MAX_STEPS; index++) {
        node_id node = code->inputs[index];
        const graph_node *step = node_at(state->function, node);
        if ((integer_operation_of(step->opcode).kind == INTEGER_NONE &&
             step->opcode != OP_SELECT) ||
            node_effects(state->function, node) != 0 ||
            count_input(code, node) != (uint32_t)cost_uses(&state->costs, node)->count)
            continue;
        code->steps[code->step_count++] = node;
        uint32_t kept = 0;
        for (uint32_t input = 0; input < code->input_count; input++)
            if (code->inputs[input] != node)
                code->inputs[kept++] = code->inputs[input];
        for (uint32_t position = 0; position < step->operand_count; position++)
            if (!node_is_constant(
                    node_at(state->function, graph_operand(state->function, node, position))))
                code->inputs[kept++] = graph_operand(state->function, node, position);
        code->input_count = kept;
        return true;
    }
    return false;
}

/* The table's operand, if the only input keeps to `input`. */
static value_facts decode(const composer *state, const decoder *code, const value_facts *input) {
    value_facts values[MAX_STEPS];
    for (uint32_t index = code->step_count; index-- > 0;) {
        const graph_node *step = node_at(state->function, code->steps[index]);
        value_facts operands[3] = {0};
        for (uint32_t position = 0; position < step->operand_count; position++) {
            node_id operand = graph_operand(state->function, code->steps[index], position);
            operands[position] =
                operand == code->inputs[0] ? *input : facts_of(state->facts, operand);
            for (uint32_t earlier = index + 1; earlier < code->step_count; earlier++)
                if (code->steps[earlier] == operand)
                    operands[position] = values[earlier];
        }
        if (step->opcode != OP_SELECT)
            values[index] =
                value_transfer(integer_operation_of(step->opcode), &operands[0], &operands[1]);
        else if (operands[2].range.min == 0 && operands[2].range.max != 0)
            values[index] = value_union(&operands[0], &operands[1]);
        else
            values[index] = operands[operands[2].range.max == 0];
    }
    return values[0];
}

/* The one successor that a range of operands leads to, or UINT32_MAX. */
static uint32_t only_choice(const index_vector *cases, integer_range range) {
    uint32_t last = cases->count - 1, index = range.min < last ? (uint32_t)range.min : last;
    uint32_t choice = cases->items[index];
    for (; index <= last && index <= range.max; index++)
        if (cases->items[index] != choice)
            return UINT32_MAX;
    return choice;
}

/* The cases for a table on the decoder's input; none if that would take too many. */
static index_vector compose(const composer *state, const decoder *code, block_id block) {
    const index_vector *cases = &block_at(state->function, block)->cases;
    value_facts known = facts_at(state->facts, code->inputs[0], block);
    uint32_t last = cases->count + MAX_ADDED_CASES;
    last = known.range.max < last ? (uint32_t)known.range.max : last;
    value_facts large = value_between(last, known.range.max, 32);
    uint32_t fallback = only_choice(cases, decode(state, code, &large).range);
    index_vector composed = {0};
    if (fallback == UINT32_MAX)
        return composed;
    for (uint32_t input = 0; input < last; input++) {
        value_facts value = value_constant(input, 32);
        VECTOR_PUSH(state->function->scratch, &composed,
                    value_allows(&known, input, 32)
                        ? only_choice(cases, decode(state, code, &value).range)
                        : fallback);
    }
    while (composed.count > 0 && VECTOR_LAST(&composed) == fallback)
        composed.count--;
    VECTOR_PUSH(state->function->scratch, &composed, fallback);
    return composed;
}

static code_cost gain_of(composer *state, const decoder *code) {
    code_cost gain = {0};
    for (uint32_t index = 0; index < code->step_count; index++) {
        node_id step = code->steps[index];
        gain = cost_plus(gain, cost_at(&state->costs, step, node_size(state->function, step)));
        for (uint32_t position = 0; position < node_at(state->function, step)->operand_count;
             position++) {
            node_id operand = graph_operand(state->function, step, position);
            if (node_is_constant(node_at(state->function, operand)))
                gain = cost_plus(gain, cost_of_use(&state->costs, operand, step));
        }
        if (cost_uses(&state->costs, step)->count > 1)
            gain.bytes += 4;
    }
    gain.bytes += 2 * ((int32_t)code->input_count - 1);
    return gain;
}

static void install(composer *state, block_id block, node_id operand,
                    const index_vector *composed) {
    graph *function = state->function;
    graph_block *source = block_at(function, block);
    bool *is_chosen = ARENA_ARRAY(function->scratch, bool, source->successors.count);
    source->cases.count = 0;
    for (uint32_t index = 0; index < composed->count; index++) {
        VECTOR_PUSH(function->memory, &source->cases, composed->items[index]);
        is_chosen[composed->items[index]] = true;
    }
    cost_model_set_operand(&state->costs, source->last, 0, operand);
    block_id fallback = graph_successor(function, block, VECTOR_LAST(composed));
    /* Folding moves the last successor into the gap, so going backwards keeps the numbers good. */
    for (uint32_t index = source->successors.count; index-- > 0;)
        if (!is_chosen[index])
            graph_fold_edge(function, block, graph_successor(function, block, index), fallback);
}

static bool improve(composer *state, block_id block) {
    const graph_block *source = block_at(state->function, block);
    decoder code = {.inputs = {graph_operand(state->function, source->last, 0)}, .input_count = 1};
    index_vector best = {0};
    node_id best_input = 0;
    code_cost best_gain = {0};
    while (extend(state, &code) && code.input_count > 0) {
        node_id input = code.inputs[0];
        if (count_input(&code, input) != code.input_count ||
            node_at(state->function, input)->type != TYPE_I32)
            continue;
        index_vector composed = compose(state, &code, block);
        code_cost gain = gain_of(state, &code);
        gain.bytes += (int32_t)source->cases.count - (int32_t)composed.count;
        if (composed.count > 0 && cost_pays(state->costs.policy, cost_minus(gain, best_gain))) {
            best = composed;
            best_input = input;
            best_gain = gain;
        }
    }
    if (best_input == 0 || !cost_accept(state->costs.policy, best_gain))
        return false;
    install(state, block, best_input, &best);
    return true;
}

static bool is_table(const graph *function, block_id block) {
    return graph_terminator(function, block)->opcode == OP_BR_TABLE &&
           block_at(function, block)->cases.count <= MAX_CASES;
}

bool pass_tables(graph *function, pass_context *context) {
    composer state = {.function = function};
    bool changed = false;
    FOR_EACH_BLOCK (function, block) {
        if (!is_table(function, block))
            continue;
        if (state.facts == NULL) {
            state.facts = facts_compute(function);
            state.costs = pass_cost_model(function, context, facts_control_flow(state.facts), NULL);
        }
        bool improved = improve(&state, block);
        context->counters->tables_composed += improved;
        changed |= improved;
    }
    return changed;
}
