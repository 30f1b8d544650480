/* The steps of partial evaluation for loads that numbering cannot forward: those whose place holds
 * a different value on each edge into a merge, and those behind stores that only the facts tell
 * apart from them. They run before the walk, while all the facts still hold. */
#include "facts/aliasing.h"
#include "facts/merges.h"
#include "passes/function/evaluator.h"

enum { LARGEST_STEERING_BLOCK = 6 };

static void replace_by_phi(evaluator *state, node_id node, block_id merge, const node_id *values) {
    graph *function = state->function;
    node_id phi = graph_new_phi(function, merge, node_at(function, node)->type);
    for (uint32_t edge = 0; edge < block_at(function, merge)->predecessors.count; edge++)
        graph_add_operand(function, phi, values[edge]);
    cost_count_operands(&state->costs, phi, 1);
    /* The walk does not visit new nodes. */
    for (uint32_t edge = 0; edge < node_at(function, phi)->operand_count; edge++)
        evaluate_demand_all(state, values[edge]);
    evaluate_replace(state, node, phi, &state->context->counters->loads_forwarded);
}

/* Whether the node is all that its block is there for, so that threading will take both away. */
static bool only_steers(evaluator *state, node_id node) {
    const graph *function = state->function;
    block_id block = node_at(function, node)->block;
    uint32_t count = 0;
    FOR_EACH_NODE (function, block, other)
        if (node_at(function, other)->next != 0 &&
            (count++ > LARGEST_STEERING_BLOCK || !cost_is_removable(&state->costs, other) ||
             cost_uses(&state->costs, other)->count != 1 ||
             cost_uses(&state->costs, other)->near != 1))
            return false;
    return graph_terminator(function, block)->opcode == OP_BR_IF &&
           graph_operand(function, block_at(function, block)->last, 0) == node;
}

/* A value that each edge decides is a constant, or else a way for the edges to skip a branch. */
static bool decide_by_edges(evaluator *state, node_id node) {
    graph *function = state->function;
    block_id merge = merges_find_below(state->facts, node);
    node_id values[MAX_MERGED_CELLS] = {0};
    bool differ = false;
    for (uint32_t index = 0; merge != 0 && index < block_at(function, merge)->predecessors.count;
         index++) {
        merge_edge edge = {graph_predecessor(function, merge, index), merge, index};
        value_facts value = merges_facts_by_edge(state->facts, node, edge);
        if (!value_is_constant(&value))
            return false;
        values[index] = graph_constant(function, node_at(function, node)->type, value.range.min);
        differ |= values[index] != values[0];
    }
    if (merge == 0 || (differ ? merge != node_at(function, node)->block || !only_steers(state, node)
                              : cost_gain_of_replacement(&state->costs, node, values[0]).bytes < 0))
        return false;
    if (differ)
        replace_by_phi(state, node, merge, values);
    else
        evaluate_replace(state, node, values[0], &state->context->counters->constants_found);
    return true;
}

static bool forward_through_merge(evaluator *state, node_id load) {
    const graph *function = state->function;
    const memory_cell *cell = merges_cell_of(state->facts, load);
    if (cell == NULL)
        return false;
    node_id values[MAX_MERGED_CELLS];
    code_cost gain = cost_minus(cost_gain_of_removal(&state->costs, load),
                                cost_at(&state->costs, load, LOCAL_ACCESS_BYTES));
    for (uint32_t index = 0; index < cell->edge_count; index++) {
        merge_edge edge = {graph_predecessor(function, cell->merge, index), cell->merge, index};
        values[index] = merges_value_on_edge(state->facts, load, edge);
        if (values[index] == 0)
            return false;
        gain = cost_minus(gain, cost_at(&state->costs, block_at(function, edge.source)->last,
                                        LOCAL_ACCESS_BYTES));
    }
    if (gain.bytes <= 0 || !cost_accept(state->costs.policy, gain))
        return false;
    replace_by_phi(state, load, cell->merge, values);
    return true;
}

static void forward_past_stores(evaluator *state, node_id load, node_id earlier) {
    node_id value = aliasing_value_of(state->function, earlier, load);
    alias_doubts doubts;
    if (value != 0 && aliasing_list_doubts(state->function, state->facts, earlier, load, &doubts) &&
        doubts.store_count == 0 &&
        cost_accept(state->costs.policy, cost_gain_of_replacement(&state->costs, load, value)))
        evaluate_replace(state, load, value, &state->context->counters->aliases_excluded);
}

void evaluate_loads(evaluator *state) {
    graph *function = state->function;
    const node_id *earlier = aliasing_find_earlier_accesses(function, state->facts);
    FOR_EACH_BLOCK (function, block) {
        node_id branch = block_at(function, block)->last;
        node_id condition =
            node_at(function, branch)->opcode == OP_BR_IF ? graph_operand(function, branch, 0) : 0;
        FOR_EACH_NODE (function, block, node) {
            uint32_t opcode = node_at(function, node)->opcode;
            bool is_load = access_is_scalar_load(opcode);
            bool is_test =
                node == condition || integer_is_comparison(integer_operation_of(opcode).kind);
            if (node >= state->node_count || !(is_load || is_test) ||
                !cost_is_removable(&state->costs, node) ||
                (is_test && decide_by_edges(state, node)))
                continue;
            if (is_load && !forward_through_merge(state, node) && earlier[node] != 0)
                forward_past_stores(state, node, earlier[node]);
        }
    }
}
