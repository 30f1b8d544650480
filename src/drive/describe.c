/* Values are called vN after their nodes in the function's graph. Expressions are cut off at a
 * fixed depth, which also bounds the recursion. */
#include "drive/describe.h"

#include "support/expression.h"

#include <inttypes.h>

enum { EXPRESSION_DEPTH = 4, MAXIMUM_LINES = 40, MAXIMUM_INDENT = 12, LINE_BYTES = 200 };

/* A line in the making, about `code`, in that graph's scratch arena. */
typedef struct {
    const graph *code;
    const fragment *part;
    byte_vector text;
} line;

__attribute__((format(printf, 2, 3))) static void append(line *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_append_list(out->code->scratch, &out->text, format, arguments);
    va_end(arguments);
}

static const char *finish(line *out) {
    if (out->text.count > LINE_BYTES) {
        out->text.count = LINE_BYTES;
        append(out, "...");
    }
    return text_string(out->code->scratch, &out->text);
}

typedef struct {
    expression_printer printer;
    line *out;
} value_printer;

static bool write_leaf(const expression_printer *printer, node_id node) {
    line *out = ((const value_printer *)printer)->out;
    const graph_node *item = node_at(out->code, node);
    if (item->opcode == NODE_PARAMETER)
        append(out, "v%u", out->part->inputs.items[item->immediate.index]);
    else if (node_is_constant(item) && type_is_integer(item->type))
        append(out, "%" PRId64, integer_signed(item->immediate.bits, facts_width(item->type)));
    else if (item->opcode == NODE_PHI)
        append(out, "(one of %u)", item->operand_count);
    else if (item->opcode >= WASM_OPCODE_COUNT || out->text.count > LINE_BYTES)
        append(out, "...");
    else
        return false;
    return true;
}

static void write_operator(const expression_printer *printer, node_id node,
                           index_vector *operands) {
    line *out = ((const value_printer *)printer)->out;
    append(out, "%s", wasm_opcode_describe(node_at(out->code, node)->opcode)->name);
    for (uint32_t position = 0; position < node_at(out->code, node)->operand_count; position++)
        VECTOR_PUSH(printer->memory, operands, graph_operand(out->code, node, position));
}

static void append_operands(line *out, node_id node) {
    const graph *code = out->code;
    value_printer values = {{code->scratch, &out->text, write_leaf, write_operator, UINT32_MAX},
                            out};
    for (uint32_t position = 0; position < node_at(code, node)->operand_count; position++) {
        append(out, position == 0 ? "" : ", ");
        expression_print(&values.printer, graph_operand(code, node, position), EXPRESSION_DEPTH);
    }
}

static void append_ending(line *out, block_id block) {
    const graph *residue = out->code;
    const graph_block *source = block_at(residue, block);
    const graph_node *last = node_at(residue, source->last);
    if (last->opcode == OP_RETURN)
        append(out, "exit %u%s", last->immediate.index, last->operand_count > 0 ? " with " : "");
    else if (last->opcode != OP_BR)
        append(out, "%s ", wasm_opcode_describe(last->opcode)->name);
    append_operands(out, source->last);
    for (uint32_t index = 0; index < source->successors.count; index++)
        append(out, "%s s%u",
               index > 0               ? ","
               : last->opcode == OP_BR ? "->"
                                       : " ->",
               source->successors.items[index]);
}

static const char *describe_state(const process *tree, const fragment *part, block_id block) {
    const graph *residue = tree->residue;
    const process_state *state = &tree->states.items[block];
    line out = {residue, part, {0}};
    uint32_t depth = state->way->depth;
    append(&out, "  %*ss%u, trip %u: ", 2 * (int)(depth < MAXIMUM_INDENT ? depth : MAXIMUM_INDENT),
           "", block, state->trip);
    if (block_at(residue, block)->predecessors.count > 1)
        append(&out, "%u ways merge; ", block_at(residue, block)->predecessors.count);
    uint32_t operations = 0;
    FOR_EACH_NODE (residue, block, node)
        operations += node_at(residue, node)->opcode < WASM_OPCODE_COUNT;
    if (operations > 1)
        append(&out, "%u left to run; ", operations - 1);
    if (state->cuts > 0)
        append(&out, "%u proved impossible; ", state->cuts);
    append_ending(&out, block);
    return finish(&out);
}

line_list describe_process(const process *tree, const fragment *part) {
    const graph *residue = tree->residue;
    line_list lines = {0};
    uint32_t count = residue->blocks.count - 1;
    line out = {residue, part, {0}};
    append(&out, "process tree: %u states, at most %u trips", count, tree->trips);
    VECTOR_PUSH(residue->scratch, &lines, finish(&out));
    uint32_t position = 0;
    FOR_EACH_BLOCK (residue, block) {
        position++;
        if (position > MAXIMUM_LINES / 2 + 1 && position + MAXIMUM_LINES / 2 <= count)
            continue;
        bool is_gap = position == MAXIMUM_LINES / 2 + 1 && count > MAXIMUM_LINES;
        VECTOR_PUSH(residue->scratch, &lines, is_gap ? "  ..." : describe_state(tree, part, block));
    }
    return lines;
}

const char *describe_replacement(const graph *code, const fragment *part) {
    uint32_t operations = 0;
    uint32_t blocks = 0;
    bool has_effects = false;
    FOR_EACH_BLOCK (code, block) {
        blocks++;
        FOR_EACH_NODE (code, block, node) {
            operations +=
                node_at(code, node)->opcode < WASM_OPCODE_COUNT && node_at(code, node)->next != 0;
            has_effects |= area_node_has_effect(code, node);
        }
    }
    line out = {code, part, {0}};
    node_id last = block_at(code, code->entry)->last;
    if (blocks == 1 && !has_effects && node_at(code, last)->operand_count > 0)
        append_operands(&out, last);
    else
        append(&out, "%u operations in %u blocks", operations, blocks);
    return finish(&out);
}
