/* The value of a rule's expressions on concrete inputs. */
#ifndef RULES_EVALUATE_H
#define RULES_EVALUATE_H

#include "rules/rule.h"

/* One step: the value of any expression but a variable or a parameter from those of its operands.
 * Returns false if it is undefined: a division that would trap, or the logarithm of zero. */
bool rule_compute(const rule *owner, const rule_widths *widths, const rule_expression *expression,
                  const uint64_t operands[3], uint64_t *value);

/* `inputs`, by expression, holds the variables and parameters. Returns false if the value is
 * undefined. `all` and `any` stop at the operand that decides them; nothing else does. */
bool rule_evaluate(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                   expression_id expression, uint64_t *value);

/* Whether a condition is defined and true. One that is absent (0) holds. */
bool rule_holds(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                expression_id condition);

/* Whether every constant within a pattern or a result is defined. */
bool rule_constants_defined(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                            expression_id side);

#endif
