/* Puts each phi and its operands in one variable wherever they never hold different values at the
 * same time. Pairs that the input kept in one local go first: the input shows that they can all be
 * joined, so lifting and emitting adds no copy. */
#include "emit/emitter.h"

variable_set *emit_variable(const emitter *state, node_id value) {
    node_id root = value;
    while (state->variables[root].parent != 0)
        root = state->variables[root].parent;
    if (root != value)
        state->variables[value].parent = root;
    return &state->variables[root];
}

static bool join(emitter *state, const phi_input *input) {
    const graph_node *value = node_at(state->function, input->value);
    if (value->block == 0 || value->type != node_at(state->function, input->phi)->type)
        return false;
    variable_set *larger = emit_variable(state, input->phi);
    variable_set *smaller = emit_variable(state, input->value);
    if (larger == smaller)
        return true;
    if (larger->range.count < smaller->range.count) {
        variable_set *swapped = larger;
        larger = smaller;
        smaller = swapped;
    }
    emit_spend(state, smaller->range.count);
    if (!ranges_agree(&larger->range, &smaller->range))
        return false;
    range_absorb(state->memory, &larger->range, &smaller->range);
    larger->weight += smaller->weight;
    smaller->parent = (node_id)(larger - state->variables);
    return true;
}

typedef enum { SAME_HOME, ON_BRANCH, ON_JUMP, CONSTANT, PRIORITY_COUNT } priority;

static priority priority_of(const emitter *state, const phi_input *input) {
    const graph_node *phi = node_at(state->function, input->phi);
    const graph_node *value = node_at(state->function, input->value);
    if (value->block == 0)
        return CONSTANT;
    if (value->home == phi->home)
        return SAME_HOME;
    return state->plans[input->source].jump_target == phi->block ? ON_JUMP : ON_BRANCH;
}

void emit_coalesce(emitter *state) {
    const graph *function = state->function;
    phi_input_vector inputs[PRIORITY_COUNT] = {{0}};
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_PHI (function, block, phi)
            for (uint32_t slot = 0;
                 phi != state->plans[block].result && slot < node_at(function, phi)->operand_count;
                 slot++) {
                phi_input input = {phi, graph_operand(function, phi, slot),
                                   graph_predecessor(function, block, slot)};
                phi_input_vector *list = &inputs[priority_of(state, &input)];
                VECTOR_PUSH(state->memory, list, input);
            }
    VECTOR_PUSH(state->memory, &state->copies, (value_copy){0});
    for (priority level = SAME_HOME; level < CONSTANT; level++)
        for (uint32_t index = 0; index < inputs[level].count; index++)
            if (!join(state, &inputs[level].items[index]))
                VECTOR_PUSH(state->memory, &inputs[CONSTANT], inputs[level].items[index]);
    emit_place_copies(state, inputs[CONSTANT]);
}
