/* A rule while it is being read: its expressions are shared as they arrive, and their types are
 * inferred by unification. A mistake fails through the lexer, at the token that shows it. */
#ifndef RULES_DRAFT_H
#define RULES_DRAFT_H

#include "rules/lexer.h"
#include "rules/rule.h"
#include "wasm/numeric.h"

enum { DRAFT_ANY_TYPE = RULE_TYPE_COUNT };

typedef struct {
    const rule_lexer *lexer;
    uint32_t count;   /* of expressions, with the unused entry 0 */
    uint32_t written; /* how many the text has had, shared or not */
    rule_expression expressions[RULE_EXPRESSION_LIMIT + 1];
    rule_token places[RULE_EXPRESSION_LIMIT + 1];
    /* A union-find forest over the fixed types and then the expressions. A root is its class's
     * least. */
    uint16_t classes[RULE_GENERIC + RULE_EXPRESSION_LIMIT + 1];
} rule_draft;

void draft_begin(rule_draft *draft, const rule_lexer *lexer);
/* Counts one expression of the text against the limit, before its operands are read. */
void draft_count(rule_draft *draft, rule_token place);

/* The number that `place` spells, in whatever type it turns out to have. */
expression_id draft_literal(rule_draft *draft, rule_token place);
expression_id draft_vector(rule_draft *draft, rule_token place, wasm_bits value);
expression_id draft_symbol(rule_draft *draft, rule_token place, uint32_t kind);
/* `prefix` is the type written before the operator's name, or DRAFT_ANY_TYPE. */
expression_id draft_operation(rule_draft *draft, rule_token place, uint32_t kind, uint32_t prefix,
                              const expression_id operands[3]);
expression_id draft_numeric(rule_draft *draft, rule_token place, uint32_t opcode,
                            const expression_id operands[3]);

void draft_require_type(rule_draft *draft, rule_token place, expression_id expression,
                        uint32_t type);
void draft_require_same_type(rule_draft *draft, rule_token place, expression_id first,
                             expression_id second);
void draft_require_condition(const rule_draft *draft, rule_token place, expression_id expression);

/* Checks the rule whose roots and context are in `finished`, and gives it the expressions. */
void draft_finish(rule_draft *draft, rule *finished);

#endif
