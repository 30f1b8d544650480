/* Loop inversion. A loop that tests at its top and jumps back at its bottom gets a copy of its head
 * at the bottom, which branches as the head would have: every run does the same operations, less
 * one jump a trip. The old head is left to guard the loop, which now begins at the next block. */
#include "passes/function/pass.h"

#include "graph/ssa.h"
#include "passes/function/drive_session.h"
#include "passes/function/vectors/remainder.h"

enum { LARGEST_HEAD = 16 };

/* Branching back on a false condition takes an eqz, unless the test can be turned around. */
static bool can_branch_back(const drive_session *session, const drive_area *area) {
    const graph *function = session->function;
    node_id branch = block_at(function, area->head)->last;
    if (node_at(function, branch)->opcode != OP_BR_IF)
        return false;
    bool stays_if_true = area_holds(area, graph_successor(function, area->head, 0));
    if (stays_if_true == area_holds(area, graph_successor(function, area->head, 1)))
        return false;
    node_id test = graph_operand(function, branch, 0);
    return stays_if_true ||
           (integer_is_comparison(integer_operation_of(node_at(function, test)->opcode).kind) &&
            session->uses.start[test + 1] - session->uses.start[test] == 1);
}

static bool has_one_jump_back(const graph *function, const drive_area *area) {
    const index_vector *predecessors = &block_at(function, area->head)->predecessors;
    for (uint32_t slot = 0; slot < predecessors->count; slot++)
        if (area_holds(area, predecessors->items[slot]) &&
            predecessors->items[slot] != VECTOR_LAST(&area->blocks))
            return false;
    return graph_terminator(function, VECTOR_LAST(&area->blocks))->opcode == OP_BR;
}

/* Moving one variable into another takes code on the way back, and so the jump would stay. */
static bool shifts_variables(const graph *function, const drive_area *area) {
    uint32_t slot = graph_predecessor_index(function, area->head, VECTOR_LAST(&area->blocks));
    FOR_EACH_PHI (function, area->head, phi)
        if (node_at(function, graph_operand(function, phi, slot))->block == area->head)
            return true;
    return false;
}

/* An estimate; UINT32_MAX for a head that is too large to copy. */
static uint32_t head_bytes(const graph *function, block_id head) {
    uint32_t bytes = 0;
    uint32_t count = 0;
    FOR_EACH_NODE (function, head, node) {
        if (node_at(function, node)->opcode >= WASM_OPCODE_COUNT)
            continue;
        if (++count > LARGEST_HEAD)
            return UINT32_MAX;
        bytes += node_size(function, node) + 2 * node_at(function, node)->operand_count;
    }
    return bytes;
}

static node_id copy_or_same(const index_map *copies, node_id value) {
    return map_get(copies, value) != 0 ? map_get(copies, value) : value;
}

/* Sends the latch to a copy of the head instead of the head. */
static block_id copy_head(graph *function, block_id head, block_id latch, index_map *copies) {
    block_id bottom = graph_new_block(function, block_at(function, head)->region);
    graph_lay_out_after(function, bottom, latch);
    uint32_t slot = graph_predecessor_index(function, head, latch);
    FOR_EACH_NODE (function, head, node) {
        const graph_node *original = node_at(function, node);
        node_id copy = fragment_copy_node(function, bottom, original);
        map_put(function->scratch, copies, node, copy);
        if (original->opcode == NODE_PHI)
            graph_add_operand(function, copy, graph_operand(function, node, slot));
        else
            for (uint32_t position = 0; position < original->operand_count; position++)
                graph_add_operand(function, copy,
                                  copy_or_same(copies, graph_operand(function, node, position)));
    }
    graph_redirect_edge(function, latch, head, bottom);
    for (uint32_t index = 0; index < 2; index++) {
        block_id target = graph_successor(function, head, index);
        uint32_t from_head = graph_predecessor_index(function, target, head);
        FOR_EACH_PHI (function, target, phi)
            graph_add_operand(function, phi,
                              copy_or_same(copies, graph_operand(function, phi, from_head)));
        graph_add_edge(function, bottom, target);
    }
    return bottom;
}

static void rotate(drive_session *session, const drive_area *area) {
    graph *function = session->function;
    index_map copies = {0};
    area_compact(function, area);
    block_id bottom = copy_head(function, area->head, VECTOR_LAST(&area->blocks), &copies);
    ssa_repair *repair = ssa_create(function);
    FOR_EACH_NODE (function, area->head, value) {
        if (map_get(&copies, value) == 0)
            continue;
        ssa_begin(repair, value);
        ssa_define(repair, area->head, value);
        ssa_define(repair, bottom, map_get(&copies, value));
        for (uint32_t use = session->uses.start[value]; use < session->uses.start[value + 1]; use++)
            ssa_rewrite(repair, session->uses.users[use]);
        FOR_EACH_PHI (function, bottom, phi)
            ssa_rewrite(repair, phi);
    }
}

static bool rotate_loop(drive_session *session, block_id header) {
    graph *function = session->function;
    drive_area area;
    if (loop_is_remainder(function, session->flow, header) ||
        area_of_loop(function, session->flow, header, &area) != REFUSAL_NONE ||
        !has_one_jump_back(function, &area) || !can_branch_back(session, &area) ||
        shifts_variables(function, &area) || !area_can_compact(function, &area))
        return false;
    code_cost gain = {.bytes = -(int64_t)head_bytes(function, header),
                      .time = session->frequencies[VECTOR_LAST(&area.blocks)]};
    if (!cost_accept(pass_policy(session->context), gain))
        return false;
    session->context->counters->loops_rotated++;
    record_rewrite(session->context->log, "rotated loop", "copied code",
                   "test at the top of b%u => test at the bottom", header);
    rotate(session, &area);
    session_restart(session);
    return true;
}

bool pass_rotate(graph *function, pass_context *context) {
    return context->growth_allowance > 0 &&
           session_visit_loops(function, context, rotate_loop, NULL);
}
