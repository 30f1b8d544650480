/* A value with one use in its own block waits on the stack; any other lives in a local. A phi
 * shares its local with what it receives, and a value that only a phi needs is taken to be computed
 * on the edge, where a later pass moves it. */
#include "cost/estimate.h"

#include "emit/emit.h"
#include "graph/analysis.h"

typedef struct {
    const graph *code;
    const uint32_t *uses;
    block_id *places; /* by node: where it runs, if not in its block */
    code_estimate total;
} estimator;

static void charge(estimator *state, block_id block, uint32_t steps, uint32_t bytes) {
    state->total.steps[block] += steps;
    state->total.bytes += bytes;
}

static void charge_phi(estimator *state, node_id phi) {
    const graph *code = state->code;
    for (uint32_t position = 0; position < node_at(code, phi)->operand_count; position++) {
        node_id value = graph_operand(code, phi, position);
        block_id edge = graph_predecessor(code, node_at(code, phi)->block, position);
        if (node_is_constant(node_at(code, value))) {
            charge(state, edge, 2, node_size(code, value) + LOCAL_ACCESS_BYTES);
        } else if (state->uses[value] == 1 && node_at(code, value)->opcode < WASM_OPCODE_COUNT) {
            charge(state, edge, 1, LOCAL_ACCESS_BYTES);
            state->places[value] = node_effects(code, value) == 0 ? edge : 0;
        }
    }
}

static void charge_operation(estimator *state, node_id node) {
    const graph *code = state->code;
    const graph_node *item = node_at(code, node);
    block_id block = state->places[node] != 0 ? state->places[node] : item->block;
    for (uint32_t position = 0; position < item->operand_count; position++) {
        node_id value = graph_operand(code, node, position);
        const graph_node *source = node_at(code, value);
        bool is_in_local = state->uses[value] > 1 || source->block != item->block ||
                           source->opcode >= WASM_OPCODE_COUNT;
        if (node_is_constant(source))
            charge(state, block, 1, node_size(code, value));
        else if (is_in_local && item->opcode != OP_RETURN)
            charge(state, block, 1, LOCAL_ACCESS_BYTES);
    }
    if (item->opcode == OP_BR_IF || item->opcode == OP_BR_TABLE)
        charge(state, block, 1, BRANCH_BYTES + block_at(code, block)->cases.count);
    else if (item->opcode == OP_BR && graph_successor(code, block, 0) <= block)
        charge(state, block, 1, BRANCH_BYTES);
    else if (!node_is_terminator(item))
        charge(state, block, 1, node_size(code, node));
}

code_estimate estimate_code(const graph *code) {
    estimator state = {code,
                       graph_count_uses(code),
                       ARENA_ARRAY(code->scratch, block_id, code->nodes.count),
                       {.steps = ARENA_ARRAY(code->scratch, uint32_t, code->blocks.count)}};
    FOR_EACH_BLOCK (code, block)
        FOR_EACH_PHI (code, block, phi)
            charge_phi(&state, phi);
    FOR_EACH_BLOCK (code, block)
        FOR_EACH_NODE (code, block, node)
            if (node_at(code, node)->opcode < WASM_OPCODE_COUNT)
                charge_operation(&state, node);
    return state.total;
}

uint32_t cost_emitted_bytes(const graph *function, const settings *chosen) {
    arena_mark mark = arena_position(function->memory);
    size_t bytes = emit_function(function, chosen).body.size;
    arena_rewind(function->memory, mark);
    return (uint32_t)bytes;
}
