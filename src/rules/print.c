/* Prints rules. A fixed type is written on every instruction that has one, which is enough for the
 * parser to infer the same types again. */
#include "rules/print.h"

#include "rules/literal.h"
#include "support/expression.h"

#include <inttypes.h>

enum { LARGEST_DECIMAL = 9999 };

/* Marks a constant in a place where no instruction shows its type. */
enum { SHOWS_TYPE = 1 << 30 };

typedef struct {
    expression_printer printer;
    const rule *owner;
} rule_printer;

void rule_print_number(arena *memory, byte_vector *out, uint64_t bits, uint32_t width) {
    int64_t value = integer_signed(bits, width);
    if (value >= -LARGEST_DECIMAL && value <= LARGEST_DECIMAL)
        text_append(memory, out, "%" PRId64, value);
    else
        text_append(memory, out, "0x%" PRIx64, bits & integer_mask(width));
}

void rule_print_value(arena *memory, byte_vector *out, wasm_bits value, value_type type) {
    if (type_is_integer(type)) {
        rule_print_number(memory, out, value.halves[0], number_width(type));
    } else if (type != TYPE_V128) {
        literal_print_float(memory, out, value.halves[0], number_width(type));
    } else {
        text_append(memory, out, "(v128.const i32x4");
        for (uint32_t index = 0; index < VECTOR_BITS / 32; index++) {
            text_append(memory, out, " ");
            rule_print_number(memory, out, bits_lane(value, index, 32), 32);
        }
        text_append(memory, out, ")");
    }
}

static void write_prefix(const expression_printer *to, uint32_t type) {
    if (type < RULE_GENERIC)
        text_append(to->memory, to->out, "%s.", rule_type_names[type]);
}

static bool write_leaf(const expression_printer *to, uint32_t value) {
    const rule *owner = ((const rule_printer *)to)->owner;
    const rule_expression *item = rule_at(owner, value % SHOWS_TYPE);
    const rule_operator *described = &rule_operators[item->kind];
    if (value >= SHOWS_TYPE || (described->arity != 0 && item->kind != RULE_VECTOR))
        return false;
    if (item->kind == RULE_VECTOR)
        rule_print_value(to->memory, to->out,
                         (wasm_bits){{rule_at(owner, item->operands[0])->bits,
                                      rule_at(owner, item->operands[1])->bits}},
                         TYPE_V128);
    else if (item->kind != RULE_LITERAL)
        text_append(to->memory, to->out, "%s",
                    described->name != NULL
                        ? described->name
                        : rule_symbol_name(((const rule_printer *)to)->owner, item));
    else if (item->type == RULE_F32 || item->type == RULE_F64)
        literal_print_float(to->memory, to->out, item->bits, item->type == RULE_F32 ? 32 : 64);
    else if (item->type >= RULE_GENERIC && item->bits > UINT32_MAX)
        text_append(to->memory, to->out, "%" PRId64, (int64_t)item->bits);
    else
        rule_print_number(to->memory, to->out, item->bits, item->type == RULE_I32 ? 32 : 64);
    return true;
}

static void list_operands(arena *memory, const rule *owner, const rule_expression *operation,
                          index_vector *operands) {
    bool flattens = operation->kind == RULE_ALL || operation->kind == RULE_ANY;
    for (uint32_t i = 0; i < rule_operators[operation->kind].arity; i++) {
        const rule_expression *operand = rule_at(owner, operation->operands[i]);
        bool shows_type = (operation->kind == RULE_SELECT && !operation->constant && i < 2 &&
                           operand->constant && operand->type <= RULE_I64) ||
                          (operation->kind == RULE_IS_POWER_OF_2 &&
                           !rule_type_is_integer(operand->type) && !rule_has_opcode(operand->kind));
        if (flattens && operand->kind == operation->kind)
            list_operands(memory, owner, operand, operands);
        else
            VECTOR_PUSH(memory, operands, operation->operands[i] + (shows_type ? SHOWS_TYPE : 0));
    }
}

static void write_operator(const expression_printer *to, uint32_t value, index_vector *operands) {
    const rule *owner = ((const rule_printer *)to)->owner;
    const rule_expression *item = rule_at(owner, value % SHOWS_TYPE);
    if (value >= SHOWS_TYPE) {
        write_prefix(to, item->type);
        text_append(to->memory, to->out, "const");
        VECTOR_PUSH(to->memory, operands, value % SHOWS_TYPE);
        return;
    }
    if (rule_has_opcode(item->kind)) {
        const wasm_opcode_info *info = wasm_opcode_describe((uint32_t)item->bits);
        text_append(to->memory, to->out, "%s", info->name);
        expression_id immediate =
            rule_has_immediate(item) ? item->operands[info->operand_count] : 0;
        /* A bare number would be read as a shuffle's first lane. */
        bool shows_type =
            item->bits == OP_I8X16_SHUFFLE && rule_at(owner, immediate)->kind == RULE_LITERAL;
        if (immediate != 0)
            VECTOR_PUSH(to->memory, operands, immediate + (shows_type ? SHOWS_TYPE : 0));
        for (uint32_t i = 0; i < info->operand_count; i++)
            VECTOR_PUSH(to->memory, operands, item->operands[i]);
        return;
    }
    const rule_operator *described = &rule_operators[item->kind];
    const rule_expression *typed =
        described->typing == TYPING_TEST ? rule_at(owner, item->operands[0]) : item;
    if (item->kind == RULE_SELECT ? !rule_type_is_integer(item->type) : !item->constant)
        write_prefix(to, typed->type);
    text_append(to->memory, to->out, "%s", described->name);
    list_operands(to->memory, owner, item, operands);
}

void rule_print_expression(arena *memory, byte_vector *out, const rule *owner,
                           expression_id expression) {
    rule_printer state = {{memory, out, write_leaf, write_operator, UINT32_MAX}, owner};
    expression_print(&state.printer, expression, UINT32_MAX);
}

void rule_print_pattern(arena *memory, byte_vector *out, const rule *printed) {
    if (printed->context != CONTEXT_EXACT)
        text_append(memory, out, "(%s ", rule_context_names[printed->context]);
    rule_print_expression(memory, out, printed, printed->pattern);
    if (printed->demanded != 0)
        text_append(memory, out, " %s",
                    rule_symbol_name(printed, rule_at(printed, printed->demanded)));
    if (printed->context != CONTEXT_EXACT)
        text_append(memory, out, ")");
}

void rule_print(arena *memory, byte_vector *out, const rule *printed) {
    const struct {
        const char *keyword;
        expression_id expression;
    } parts[] = {
        {"=>", printed->result}, {"assume", printed->assumption}, {"if", printed->precondition}};
    text_append(memory, out, "(rule %s ", printed->name);
    rule_print_pattern(memory, out, printed);
    for (size_t i = 0; i < ARRAY_LENGTH(parts); i++) {
        if (parts[i].expression == 0)
            continue;
        text_append(memory, out, "\n  %s ", parts[i].keyword);
        rule_print_expression(memory, out, printed, parts[i].expression);
    }
    text_append(memory, out, ")\n");
}
