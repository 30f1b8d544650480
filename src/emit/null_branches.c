/* The graph has a br_on_null as three nodes: a test, a branch, and a check that cannot fail. They
 * can be one instruction again if the check's block comes next and the branch carries no value.
 *
 * Blocks that one block dominates have no other entry, so they can move up to its predecessor. */
#include "emit/emitter.h"

enum { LONGEST_MOVE = 256 };

node_id emit_null_check_after(const graph *function, block_id block, const uint32_t *uses) {
    const graph_node *branch = graph_terminator(function, block);
    if (branch->opcode != OP_BR_IF)
        return 0;
    node_id check = block_at(function, graph_successor(function, block, 1))->first;
    node_id test = graph_operand(function, block_at(function, block)->last, 0);
    return node_is_passed_check(function, check) && test == branch->previous && uses[test] == 1
               ? check
               : 0;
}

static bool can_move(const graph *function, const control_flow *flow, layout_span run,
                     region_id region) {
    if (run.end - run.start > LONGEST_MOVE)
        return false;
    for (uint32_t position = run.start; position < run.end; position++)
        if (block_at(function, flow->order[position])->region != region ||
            node_is_try(graph_terminator(function, flow->order[position])))
            return false;
    return true;
}

static void arrange(graph *function, const control_flow *flow, block_id block, layout_span run) {
    block_id last = block, on_null = graph_successor(function, block, 0);
    for (uint32_t position = run.start; position < run.end; last = flow->order[position++])
        graph_lay_out_after(function, flow->order[position], last);
    if (flow->blocks[on_null].loop_end == 0 &&
        node_at(function, block_at(function, on_null)->first)->opcode == NODE_PHI)
        graph_lay_out_after(function, graph_split_edge(function, block, on_null), last);
}

void emit_arrange_null_branches(graph *function) {
    if ((function->module->features & FEATURE_GC) == 0)
        return;
    control_flow flow = graph_control_flow(function);
    const uint32_t *runs = emit_dominated_runs(function, &flow);
    const uint32_t *uses = graph_count_uses(function);
    for (uint32_t position = 0; position < flow.count; position++) {
        block_id block = flow.order[position];
        if (emit_null_check_after(function, block, uses) == 0)
            continue;
        uint32_t start = flow.blocks[graph_successor(function, block, 1)].position;
        layout_span run = {start, runs[start]};
        if (can_move(function, &flow, run, block_at(function, block)->region))
            arrange(function, &flow, block, run);
    }
}
