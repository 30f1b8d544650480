/* The steps of partial evaluation that look at a phi edge by edge. */
#include "passes/function/evaluator.h"

enum { MAX_PHI_OPERANDS = 16, MAX_CONDITIONS = 3 };

static bool is_on_every_edge(const evaluator *state, node_id phi, node_id value) {
    const graph *function = state->function;
    const graph_node *merged = node_at(function, phi), *candidate = node_at(function, value);
    const control_flow *flow = facts_control_flow(state->facts);
    if (candidate->type != merged->type ||
        (candidate->block != 0 &&
         !flow_dominates(flow, candidate->block, flow->blocks[merged->block].dominator)))
        return false;
    for (uint32_t position = 0; position < merged->operand_count; position++) {
        node_id operand = graph_operand(function, phi, position);
        if (operand != phi &&
            !facts_equal_on_edge(state->facts, operand, value,
                                 graph_predecessor(function, merged->block, position),
                                 merged->block))
            return false;
    }
    return true;
}

node_id evaluate_merged_value(const evaluator *state, node_id phi) {
    const graph *function = state->function;
    const graph_node *merged = node_at(function, phi);
    for (uint32_t position = 0; position < merged->operand_count && position < MAX_PHI_OPERANDS;
         position++)
        if (is_on_every_edge(state, phi, graph_operand(function, phi, position)))
            return graph_operand(function, phi, position);
    node_id branch =
        block_at(function, facts_control_flow(state->facts)->blocks[merged->block].dominator)->last;
    uint32_t opcode = node_at(function, branch)->opcode;
    if ((opcode == OP_BR_IF || opcode == OP_BR_TABLE) &&
        is_on_every_edge(state, phi, graph_operand(function, branch, 0)))
        return graph_operand(function, branch, 0);
    return 0;
}

/* Whether `value` is likely to be in the phi's local already. */
static bool shares_local(const graph *function, node_id phi, node_id value) {
    const graph_node *merged = node_at(function, phi), *candidate = node_at(function, value);
    if (candidate->type != merged->type || candidate->block == 0)
        return false;
    for (uint32_t position = 0; position < merged->operand_count && position < MAX_PHI_OPERANDS;
         position++)
        if (graph_operand(function, phi, position) == value)
            return true;
    return candidate->home != 0 && candidate->home == merged->home;
}

static bool take_tested_value(evaluator *state, node_id phi, uint32_t position, node_id value) {
    const graph *function = state->function;
    block_id block = node_at(function, phi)->block;
    if (integer_is_comparison(integer_operation_of(node_at(function, value)->opcode).kind) &&
        !shares_local(function, phi, value))
        value = graph_operand(function, value, 0);
    if (!shares_local(function, phi, value) ||
        !facts_equal_on_edge(state->facts, graph_operand(function, phi, position), value,
                             graph_predecessor(function, block, position), block))
        return false;
    cost_model_set_operand(&state->costs, phi, position, value);
    evaluate_count(state, &state->context->counters->values_reused);
    return true;
}

void evaluate_phi_constants(evaluator *state, node_id phi) {
    const graph *function = state->function;
    block_id block = node_at(function, phi)->block;
    for (uint32_t position = 0; position < node_at(function, phi)->operand_count; position++) {
        block_id source = graph_predecessor(function, block, position);
        if (!node_is_constant(node_at(function, graph_operand(function, phi, position))) ||
            flow_dominates(facts_control_flow(state->facts), block, source))
            continue;
        node_id branch = block_at(function, source)->last;
        bool taken = node_at(function, branch)->opcode == OP_BR_IF &&
                     take_tested_value(state, phi, position, graph_operand(function, branch, 0));
        const path_condition *condition = facts_conditions(state->facts, source);
        for (uint32_t count = 0; !taken && condition != NULL && count < MAX_CONDITIONS;
             condition = condition->outer, count++)
            taken = take_tested_value(state, phi, position, condition->value);
    }
}
