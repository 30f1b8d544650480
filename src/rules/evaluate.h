/* The value of a rule's expressions on concrete inputs. */
#ifndef RULES_EVALUATE_H
#define RULES_EVALUATE_H

#include "rules/rule.h"
#include "wasm/numeric.h"

/* One step: the value of any integer expression but a variable or a parameter from those of its
 * operands. Returns false if it is undefined: a division that would trap, or the logarithm of zero.
 */
bool rule_compute(const rule *owner, const rule_widths *widths, const rule_expression *expression,
                  const uint64_t operands[3], uint64_t *value);

/* `inputs`, by expression, holds the variables and parameters. Returns false if the value is
 * undefined. `all` and `any` stop at the operand that decides them; nothing else does. */
bool rule_evaluate(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                   expression_id expression, uint64_t *value);

/* The same for a value of any type. A constant is undefined too if it has a NaN whose bits are
 * open. Any other value then has the widest NaN. */
bool rule_evaluate_bits(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                        expression_id expression, wasm_bits *value);

static inline uint32_t rule_constant_opcode(value_type type) {
    return type == TYPE_V128 ? OP_V128_CONST : OP_I32_CONST + rule_type_of(type);
}

static inline wasm_bits rule_input(const rule *owner, const uint64_t *inputs, expression_id input) {
    bool is_vector = rule_at(owner, input)->type == RULE_V128;
    return (wasm_bits){{inputs[input], is_vector ? inputs[owner->expressions.count + input] : 0}};
}

/* Whether a condition is defined and true. One that is absent (0) holds. */
bool rule_holds(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                expression_id condition);

/* Whether every constant within a pattern or a result is defined, and every immediate valid. */
bool rule_constants_defined(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                            expression_id side);

#endif
