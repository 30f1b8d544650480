/* Edits that leave a graph's meaning alone and suit it to the stack machine. */
#include "emit/emitter.h"
#include "graph/tidy.h"

/* The emitter picks each branch's polarity itself, and adds an eqz where it must. */
void emit_strip_negations(graph *function) {
    const uint32_t *uses = graph_count_uses(function);
    FOR_EACH_BLOCK (function, block) {
        node_id branch = block_at(function, block)->last;
        while (node_at(function, branch)->opcode == OP_BR_IF) {
            node_id condition = graph_operand(function, branch, 0);
            if (node_at(function, condition)->opcode != OP_I32_EQZ || uses[condition] != 1)
                break;
            graph_invert_branch(function, block, graph_operand(function, condition, 0));
            graph_remove(function, condition);
        }
    }
}

/* Where this many ways meet outside loops, their bytes count for more than a copy made in vain. */
enum { MANY_PREDECESSORS = 32 };

/* An empty block after a br_if exists for its copies, which may do as well in front of the br_if.
 */
void emit_bypass_copy_blocks(graph *function, emit_style style) {
    control_flow flow = style.for_speed ? graph_control_flow(function) : (control_flow){0};
    FOR_EACH_BLOCK (function, block) {
        const graph_block *middle = block_at(function, block);
        if (node_at(function, middle->first)->opcode != OP_BR || middle->predecessors.count != 1 ||
            graph_terminator(function, middle->predecessors.items[0])->opcode != OP_BR_IF)
            continue;
        if (style.for_speed &&
            (flow.blocks[block].loop != 0 ||
             block_at(function, middle->successors.items[0])->predecessors.count <
                 MANY_PREDECESSORS))
            continue;
        if (graph_bypass_edge(function, block, 0, NULL))
            graph_remove_block(function, block);
    }
}

/* Shorter constants stay where they are even if a local would save bytes: they compress better
 * than its index does. */
enum { SHORTEST_HELD = 9, HELD_DESPITE_CONVERSION = 12 };

typedef struct {
    uint32_t count;
    block_id block; /* that dominates the uses */
    node_id holder;
} constant_uses;

static constant_uses *count_constant_uses(const graph *function, const control_flow *flow) {
    constant_uses *constants = ARENA_ARRAY(function->scratch, constant_uses, function->nodes.count);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node) {
            const graph_node *user = node_at(function, node);
            for (uint32_t position = 0; user->opcode != NODE_PHI && position < user->operand_count;
                 position++) {
                node_id value = graph_operand(function, node, position);
                constant_uses *uses = &constants[value];
                if (node_at(function, value)->block == 0 &&
                    node_size(function, value) >= SHORTEST_HELD)
                    uses->block = uses->count++ == 0
                                      ? block
                                      : flow_common_dominator(flow, uses->block, block);
            }
        }
    return constants;
}

/* A holder that no use follows in its block is taken out of any loop, where it would run in vain.
 */
static node_id place_for_holder(const graph *function, const control_flow *flow, block_id block,
                                node_id first_user) {
    if (node_at(function, first_user)->block == block)
        return first_user;
    while (flow->blocks[block].loop != 0)
        block = flow->blocks[flow->blocks[block].loop].dominator;
    return block_at(function, block)->last;
}

void emit_share_constants(graph *function, emit_style style) {
    control_flow flow = graph_control_flow(function);
    uint32_t node_count = function->nodes.count;
    constant_uses *constants = count_constant_uses(function, &flow);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node) {
            graph_node *user = node_at(function, node);
            for (uint32_t position = 0;
                 node < node_count && user->opcode != NODE_PHI && position < user->operand_count;
                 position++) {
                node_id value = graph_operand(function, node, position);
                constant_uses *uses = &constants[value];
                conversion shorter;
                if (uses->count < 2 || (style.for_size && uses->count < HELD_DESPITE_CONVERSION &&
                                        emit_find_conversion(node_at(function, value), &shorter)))
                    continue;
                if (uses->holder == 0)
                    uses->holder =
                        graph_insert(function, place_for_holder(function, &flow, uses->block, node),
                                     NODE_HOLD, node_at(function, value)->type, 1, &value);
                user->operands[position] = uses->holder;
            }
        }
}

/* The copy goes where the phi would first be loaded anyway, or else at the start. */
static node_id place_for_copy(const graph *function, node_id phi) {
    node_id start = 0;
    FOR_EACH_NODE (function, node_at(function, phi)->block, node) {
        if (node_at(function, node)->opcode == NODE_PHI)
            continue;
        start = start != 0 ? start : node;
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++)
            if (graph_operand(function, node, position) == phi)
                return node;
        if (node_at(function, node)->home == node_at(function, phi)->home)
            break;
    }
    return start;
}

void emit_hold_phis(graph *function, const bool *wanted) {
    uint32_t node_count = function->nodes.count;
    node_id *holders = ARENA_ARRAY(function->scratch, node_id, node_count);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_PHI (function, block, phi)
            if (wanted[phi])
                holders[phi] = graph_insert(function, place_for_copy(function, phi), NODE_HOLD,
                                            node_at(function, phi)->type, 1, &phi);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            for (uint32_t position = 0;
                 node < node_count && position < node_at(function, node)->operand_count;
                 position++) {
                node_id holder = holders[graph_operand(function, node, position)];
                if (holder != 0)
                    node_at(function, node)->operands[position] = holder;
            }
}
