/* Prints rules. A fixed type is written on every instruction that has one, which is enough for the
 * parser to infer the same types again. */
#include "rules/print.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { LARGEST_DECIMAL = 9999 };

typedef struct {
    arena *memory;
    byte_vector *out;
    const rule *owner;
} printer;

void rule_print_text(arena *memory, byte_vector *out, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    size_t length = (size_t)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    bytes_append(memory, out, text, length < sizeof text ? length : sizeof text - 1);
}

void rule_print_number(arena *memory, byte_vector *out, uint64_t bits, uint32_t width) {
    int64_t value = integer_signed(bits, width);
    if (value >= -LARGEST_DECIMAL && value <= LARGEST_DECIMAL)
        rule_print_text(memory, out, "%" PRId64, value);
    else
        rule_print_text(memory, out, "0x%" PRIx64, bits & integer_mask(width));
}

static void print_literal(const printer *to, const rule_expression *literal) {
    if (literal->type >= RULE_GENERIC && literal->bits > UINT32_MAX)
        rule_print_text(to->memory, to->out, "%" PRId64, (int64_t)literal->bits);
    else
        rule_print_number(to->memory, to->out, literal->bits, literal->type == RULE_I32 ? 32 : 64);
}

static const char *prefix_of(uint32_t type) {
    if (type >= RULE_GENERIC)
        return "";
    return type == RULE_I32 ? "i32." : "i64.";
}

static void print_expression(const printer *to, expression_id expression);

/* For a place where no instruction shows the type of a constant. */
static void print_typed(const printer *to, expression_id expression) {
    const rule_expression *item = rule_at(to->owner, expression);
    bool wrapped = item->constant && item->type < RULE_GENERIC;
    if (wrapped)
        rule_print_text(to->memory, to->out, "(%sconst ", prefix_of(item->type));
    print_expression(to, expression);
    if (wrapped)
        rule_print_text(to->memory, to->out, ")");
}

static void print_operands(const printer *to, const rule_expression *operation) {
    bool flattens = operation->kind == RULE_ALL || operation->kind == RULE_ANY;
    for (uint32_t i = 0; i < rule_operators[operation->kind].arity; i++) {
        const rule_expression *operand = rule_at(to->owner, operation->operands[i]);
        if (flattens && operand->kind == operation->kind) {
            print_operands(to, operand);
            continue;
        }
        rule_print_text(to->memory, to->out, " ");
        if (operation->kind == RULE_SELECT && !operation->constant && i < 2)
            print_typed(to, operation->operands[i]);
        else
            print_expression(to, operation->operands[i]);
    }
}

static void print_expression(const printer *to, expression_id expression) {
    const rule_expression *item = rule_at(to->owner, expression);
    const rule_operator *described = &rule_operators[item->kind];
    if (item->kind == RULE_LITERAL) {
        print_literal(to, item);
    } else if (described->arity == 0) {
        rule_print_text(to->memory, to->out, "%s",
                        described->name != NULL ? described->name : item->name);
    } else {
        const rule_expression *typed =
            described->typing == TYPING_TEST ? rule_at(to->owner, item->operands[0]) : item;
        bool bare = item->constant || item->kind == RULE_SELECT;
        rule_print_text(to->memory, to->out, "(%s%s", bare ? "" : prefix_of(typed->type),
                        described->name);
        print_operands(to, item);
        rule_print_text(to->memory, to->out, ")");
    }
}

void rule_print_expression(arena *memory, byte_vector *out, const rule *owner,
                           expression_id expression) {
    print_expression(&(printer){memory, out, owner}, expression);
}

void rule_print_pattern(arena *memory, byte_vector *out, const rule *printed) {
    if (printed->context != CONTEXT_EXACT)
        rule_print_text(memory, out, "(%s ", rule_context_names[printed->context]);
    rule_print_expression(memory, out, printed, printed->pattern);
    if (printed->demanded != 0)
        rule_print_text(memory, out, " %s", rule_at(printed, printed->demanded)->name);
    if (printed->context != CONTEXT_EXACT)
        rule_print_text(memory, out, ")");
}

static void print_part(const printer *to, const char *keyword, expression_id expression) {
    if (expression == 0)
        return;
    rule_print_text(to->memory, to->out, "\n  %s ", keyword);
    print_expression(to, expression);
}

void rule_print(arena *memory, byte_vector *out, const rule *printed) {
    const printer to = {memory, out, printed};
    rule_print_text(memory, out, "(rule %s ", printed->name);
    rule_print_pattern(memory, out, printed);
    print_part(&to, "=>", printed->result);
    print_part(&to, "assume", printed->assumption);
    print_part(&to, "if", printed->precondition);
    rule_print_text(memory, out, ")\n");
}
