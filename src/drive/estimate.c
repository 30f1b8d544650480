/* A value with one use in its own block waits on the stack; any other lives in a local. A phi
 * shares its local with what it receives, so only a constant costs it anything. */
#include "drive/estimate.h"

#include "graph/analysis.h"

enum { LOCAL_ACCESS_BYTES = 2, BRANCH_BYTES = 4 };

static void charge(code_estimate *total, block_id block, uint32_t steps, uint32_t bytes) {
    total->steps[block] += steps;
    total->bytes += bytes;
}

static void charge_operands(const graph *code, const uint32_t *uses, node_id node,
                            code_estimate *total) {
    const graph_node *user = node_at(code, node);
    for (uint32_t position = 0; position < user->operand_count; position++) {
        node_id value = graph_operand(code, node, position);
        const graph_node *source = node_at(code, value);
        if (user->opcode == NODE_PHI) {
            if (node_is_constant(source))
                charge(total, graph_predecessor(code, user->block, position), 2,
                       node_size(code, value) + LOCAL_ACCESS_BYTES);
        } else if (node_is_constant(source)) {
            charge(total, user->block, 1, node_size(code, value));
        } else if (uses[value] > 1 || source->block != user->block ||
                   source->opcode >= WASM_OPCODE_COUNT) {
            charge(total, user->block, 1, LOCAL_ACCESS_BYTES);
        }
    }
}

code_estimate estimate_code(const graph *code) {
    code_estimate total = {.steps = ARENA_ARRAY(code->scratch, uint32_t, code->blocks.count)};
    const uint32_t *uses = graph_count_uses(code);
    FOR_EACH_BLOCK (code, block)
        FOR_EACH_NODE (code, block, node) {
            const graph_node *item = node_at(code, node);
            charge_operands(code, uses, node, &total);
            if (item->opcode == OP_BR_IF || item->opcode == OP_BR_TABLE)
                charge(&total, block, 1, BRANCH_BYTES + block_at(code, block)->cases.count);
            else if (item->opcode == OP_BR && graph_successor(code, block, 0) <= block)
                charge(&total, block, 1, BRANCH_BYTES);
            else if (item->opcode < WASM_OPCODE_COUNT && !node_is_terminator(item))
                charge(&total, block, 1, node_size(code, node));
        }
    return total;
}
