/* Rules as text that the parser reads back. These append, with no terminator. */
#ifndef RULES_PRINT_H
#define RULES_PRINT_H

#include "rules/rule.h"
#include "support/text.h"
#include "wasm/numeric.h"

void rule_print_expression(arena *memory, byte_vector *out, const rule *owner,
                           expression_id expression);
/* With its context. */
void rule_print_pattern(arena *memory, byte_vector *out, const rule *printed);
/* The whole rule and a newline. */
void rule_print(arena *memory, byte_vector *out, const rule *printed);

/* In decimal if it is small, with a minus if it is a small negative at `width`. */
void rule_print_number(arena *memory, byte_vector *out, uint64_t bits, uint32_t width);
void rule_print_value(arena *memory, byte_vector *out, wasm_bits value, value_type type);

#endif
