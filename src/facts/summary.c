/* Reads the summaries that a graph carries. One without any knows nothing of its calls. */
#include "facts/summary.h"

#include "graph/analysis.h"

static const function_summary *callee_of(const graph *function, node_id node) {
    const graph_node *call = node_at(function, node);
    return call->opcode == OP_CALL && function->summaries != NULL
               ? &function->summaries[call->immediate.index]
               : NULL;
}

uint32_t summary_effects(const graph *function, node_id node) {
    const function_summary *callee = callee_of(function, node);
    return callee != NULL ? callee->effects | EFFECT_CALLS : node_effects(function, node);
}

bool summary_may_change_global(const graph *function, node_id call, uint32_t global) {
    const function_summary *callee = callee_of(function, call);
    return callee == NULL || (callee->changed_globals & summary_global_bit(global)) != 0;
}

value_facts summary_value(const graph *function, node_id node) {
    const graph_node *subject = node_at(function, node);
    const function_summary *callee = callee_of(function, node);
    if (callee != NULL && callee->result != NULL)
        return *callee->result;
    if (subject->opcode == NODE_PARAMETER && function->summaries != NULL &&
        function->summaries[function->function_index].arguments != NULL)
        return function->summaries[function->function_index].arguments[subject->immediate.index];
    return value_unknown(summary_width(subject->type));
}

node_id summary_returned_operand(const graph *function, node_id node) {
    const function_summary *callee = callee_of(function, node);
    return callee != NULL && callee->returned != 0
               ? graph_operand(function, node, callee->returned - 1)
               : 0;
}
