/* Prints one line for each node, the same in both formats; constants are written in place. */
#include "graph/print.h"

#include "support/text.h"

#include <inttypes.h>

typedef struct {
    const graph *function;
    const node_remarks *remarks;
    arena *memory;
    byte_vector *out;
} printer;

__attribute__((format(printf, 2, 3))) static void put(const printer *state, const char *format,
                                                      ...) {
    va_list arguments;
    va_start(arguments, format);
    text_append_list(state->memory, state->out, format, arguments);
    va_end(arguments);
}

static void put_value(const printer *state, node_id value) {
    const graph_node *node = node_at(state->function, value);
    wasm_immediate immediate = node->immediate;
    if (!node_is_constant(node))
        put(state, "v%u", value);
    else if (node->type == TYPE_I32)
        put(state, "%" PRId32, (int32_t)immediate.bits);
    else if (node->type == TYPE_I64)
        put(state, "%" PRId64, (int64_t)immediate.bits);
    else if (node->type == TYPE_V128)
        put(state, "v128:0x%08x%08x%016" PRIx64, immediate.second, immediate.index, immediate.bits);
    else if (node->opcode == OP_REF_NULL)
        put(state, "null");
    else
        put(state, "%s:0x%" PRIx64, wasm_type_name(node->type).text, immediate.bits);
}

static void put_operation(const printer *state, const graph_node *node) {
    static const char *const own_names[] = {"parameter", "phi",  "project",
                                            "caught",    "hold", "removed"};
    wasm_immediate immediate = node->immediate;
    if (node->opcode >= WASM_OPCODE_COUNT) {
        put(state, "%s", own_names[node->opcode - WASM_OPCODE_COUNT]);
        if (node->opcode != NODE_PHI && node->opcode != NODE_HOLD)
            put(state, "[%u]", immediate.index);
        return;
    }
    const wasm_opcode_info *info = wasm_opcode_describe(node->opcode);
    put(state, "%s", info->name);
    if (node->opcode == OP_BR || node->opcode == OP_BR_IF)
        return;
    if (info->access_size != 0 && immediate.index != 0)
        put(state, " memory=%u", immediate.index);
    if (info->access_size != 0 && immediate.bits != 0)
        put(state, " offset=%" PRIu64, immediate.bits);
    if (info->immediate == IMMEDIATE_MEMORY_LANE)
        put(state, " lane=%u", immediate.second >> 8);
    if (info->immediate == IMMEDIATE_INDEX || info->immediate == IMMEDIATE_LANE)
        put(state, "[%u]", immediate.index);
    if (info->immediate == IMMEDIATE_TWO_INDICES)
        put(state, "[%u, %u]", immediate.index, immediate.second);
}

static void put_targets(const printer *state, const graph_block *block) {
    bool is_table = block->cases.count != 0;
    for (uint32_t index = 0; index < (is_table ? block->cases : block->successors).count; index++)
        put(state, "%s b%u", index == 0 ? " ->" : ",",
            block->successors.items[is_table ? block->cases.items[index] : index]);
}

static void put_remark(const printer *state, node_id node) {
    if (state->remarks == NULL)
        return;
    uint32_t before = state->out->count;
    put(state, "    ; ");
    uint32_t empty = state->out->count;
    state->remarks->write(state->remarks->data, node, state->memory, state->out);
    if (state->out->count == empty)
        state->out->count = before;
}

static void put_node(const printer *state, node_id node) {
    const graph_node *item = node_at(state->function, node);
    put(state, "  ");
    if (item->type != TYPE_NONE)
        put(state, "v%u = ", node);
    put_operation(state, item);
    for (uint32_t position = 0; position < item->operand_count; position++) {
        put(state, position == 0 ? " " : ", ");
        if (item->opcode == NODE_PHI)
            put(state, "b%u: ", graph_predecessor(state->function, item->block, position));
        put_value(state, graph_operand(state->function, node, position));
    }
    if (item->next == 0)
        put_targets(state, block_at(state->function, item->block));
    put_remark(state, node);
}

static void put_block(const printer *state, block_id block, const char *line_end) {
    put(state, "b%u:", block);
    if (block_at(state->function, block)->region != 0)
        put(state, " in try region %u", block_at(state->function, block)->region);
    put(state, "%s", line_end);
    FOR_EACH_NODE (state->function, block, node) {
        put_node(state, node);
        put(state, "%s", line_end);
    }
}

void graph_print_text(const graph *function, const node_remarks *remarks, arena *memory,
                      byte_vector *out) {
    printer state = {function, remarks, memory, out};
    FOR_EACH_BLOCK (function, block)
        put_block(&state, block, "\n");
}

void graph_print_graphviz(const graph *function, const node_remarks *remarks, arena *memory,
                          byte_vector *out) {
    printer state = {function, remarks, memory, out};
    put(&state, "digraph function_%u {\n  node [shape=box, fontname=monospace];\n",
        function->function_index);
    FOR_EACH_BLOCK (function, block) {
        put(&state, "  b%u [label=\"", block);
        put_block(&state, block, "\\l");
        put(&state, "\"];\n");
        bool is_branch = graph_terminator(function, block)->opcode == OP_BR_IF;
        for (uint32_t index = 0; index < block_at(function, block)->successors.count; index++)
            put(&state, "  b%u -> b%u%s;\n", block, graph_successor(function, block, index),
                !is_branch   ? ""
                : index == 0 ? " [label=true]"
                             : " [label=false]");
    }
    put(&state, "}\n");
}
