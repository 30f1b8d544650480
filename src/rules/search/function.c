/* Poses the value that a function returns, and writes the answer as text. */
#include "rules/search/function.h"

#include "rules/literal.h"
#include "rules/search/pattern.h"
#include "support/text.h"

#include <inttypes.h>

bool function_is_numeric(const graph *function) {
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (type_is_float(node_at(function, node)->type) ||
                node_at(function, node)->type == TYPE_V128)
                return true;
    return false;
}

static _Noreturn void refuse(const graph *function) {
    arena_fail(function->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
               "a function with floats or vectors must return one expression of its parameters, of "
               "up to %d instructions that cannot trap",
               RULE_INSTRUCTION_LIMIT);
}

static void write_bytes(arena *memory, byte_vector *code, wasm_bits vector) {
    for (uint32_t place = 0; place < VECTOR_BYTES; place++)
        text_append(memory, code, " %" PRIu64, bits_lane(vector, place, 8));
}

static void write_constant(arena *memory, byte_vector *code, value_type type, wasm_bits value) {
    text_append(memory, code, type == TYPE_V128 ? " i8x16" : " ");
    if (type == TYPE_V128)
        write_bytes(memory, code, value);
    else if (type_is_float(type))
        literal_print_float(memory, code, value.halves[0], number_width(type));
    else
        text_append(memory, code, "%" PRId64, integer_signed(value.halves[0], number_width(type)));
}

static void write_code(const graph *function, const rule_match *found, expression_id part,
                       byte_vector *code) {
    arena *memory = function->scratch;
    const rule *owner = found->matched;
    const rule_expression *item = rule_at(owner, part);
    if (item->kind == RULE_VARIABLE) {
        text_append(memory, code, "    local.get %u\n",
                    node_at(function, found->nodes[part])->immediate.index);
        return;
    }
    uint32_t count =
        item->constant ? 0 : rule_operators[item->kind].arity - rule_has_immediate(item);
    for (uint32_t position = 0; position < count; position++)
        write_code(function, found, item->operands[position], code);
    uint32_t opcode = pattern_opcode(owner, item);
    text_append(memory, code, "    %s", wasm_opcode_describe(opcode)->name);
    if (item->constant)
        write_constant(memory, code, rule_value_type(&found->widths, item->type),
                       pattern_constant(owner, part));
    else if (opcode == OP_I8X16_SHUFFLE)
        write_bytes(memory, code, pattern_constant(owner, item->operands[count]));
    else if (rule_has_immediate(item))
        write_constant(memory, code, TYPE_I32, pattern_constant(owner, item->operands[count]));
    text_append(memory, code, "\n");
}

numeric_outcome function_search_numeric(const graph *function, numeric_request request,
                                        byte_vector *code) {
    node_id exit = block_at(function, function->entry)->last;
    if (node_at(function, exit)->opcode != OP_RETURN || node_at(function, exit)->operand_count != 1)
        refuse(function);
    FOR_EACH_NODE (function, function->entry, node)
        if (node != exit && node_effects(function, node) != 0)
            refuse(function);
    node_id root = graph_operand(function, exit, 0);
    if (node_is_constant(node_at(function, root)) ||
        node_at(function, root)->opcode == NODE_PARAMETER)
        return (numeric_outcome){0};
    rule_match *found = ARENA_NEW(function->scratch, rule_match);
    rule *subject =
        pattern_cut(function->scratch, function, NULL, root, RULE_INSTRUCTION_LIMIT, found);
    if (subject == NULL)
        refuse(function);
    for (expression_id part = 1; part < subject->pattern; part++)
        if (rule_at(subject, part)->kind == RULE_VARIABLE &&
            node_at(function, found->nodes[part])->opcode != NODE_PARAMETER)
            refuse(function);
    numeric_outcome outcome = numeric_search(function->scratch, subject, request);
    if (outcome.found)
        write_code(function, found, subject->result, code);
    return outcome;
}
