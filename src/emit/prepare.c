/* Edits that leave a graph's meaning alone and suit it to the stack machine. */
#include "emit/emitter.h"
#include "graph/tidy.h"

#include <stdlib.h>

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

/* An empty block after a br_if exists for its copies, which may do as well in front of the br_if.
 */
void emit_bypass_copy_blocks(graph *function) {
    FOR_EACH_BLOCK (function, block) {
        const graph_block *middle = block_at(function, block);
        if (node_at(function, middle->first)->opcode != OP_BR || middle->predecessors.count != 1 ||
            graph_terminator(function, middle->predecessors.items[0])->opcode != OP_BR_IF)
            continue;
        if (graph_bypass_edge(function, block, 0, NULL))
            graph_remove_block(function, block);
    }
}

typedef struct {
    uint32_t count;
    block_id block; /* that dominates the uses */
    node_id holder;
} constant_uses;

static block_id block_of_use(const graph *function, node_id user, uint32_t position) {
    const graph_node *node = node_at(function, user);
    return node->opcode == NODE_PHI ? graph_predecessor(function, node->block, position)
                                    : node->block;
}

static bool is_worth_holding(const graph *function, node_id constant, uint32_t uses) {
    uint32_t size = node_size(function, constant);
    uint32_t least = getenv("HOLD") ? (uint32_t)atoi(getenv("HOLD")) : 9;
    return size >= least && (uses - 1) * (size - 2) > 4;
}

/* Keeps a long constant that is used again and again in a local. Short ones are left alone even
 * where that would save bytes, because they compress better than the local's index does. */
void emit_share_constants(graph *function, emit_style style) {
    (void)style;
    control_flow flow = graph_control_flow(function);
    uint32_t node_count = function->nodes.count;
    constant_uses *constants = ARENA_ARRAY(function->scratch, constant_uses, node_count);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            for (uint32_t position = 0; position < node_at(function, node)->operand_count;
                 position++) {
                node_id value = graph_operand(function, node, position);
                if (node_at(function, value)->block != 0 ||
                    node_at(function, node)->opcode == NODE_PHI)
                    continue;
                constant_uses *uses = &constants[value];
                block_id place = block_of_use(function, node, position);
                uses->block =
                    uses->count++ == 0 ? place : flow_common_dominator(&flow, uses->block, place);
            }
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            for (uint32_t position = 0; position < node_at(function, node)->operand_count;
                 position++) {
                node_id value = graph_operand(function, node, position);
                uint32_t opcode = node_at(function, node)->opcode;
                if (value >= node_count || constants[value].count < 2 || opcode == NODE_PHI ||
                    opcode == NODE_HOLD ||
                    !is_worth_holding(function, value, constants[value].count))
                    continue;
                constant_uses *uses = &constants[value];
                if (uses->holder == 0)
                    uses->holder = graph_insert(
                        function,
                        uses->block == block ? node : block_at(function, uses->block)->last,
                        NODE_HOLD, node_at(function, value)->type, 1, &value);
                node_at(function, node)->operands[position] = uses->holder;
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
