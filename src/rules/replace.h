/* From a match to the code that would replace its root. */
#ifndef RULES_REPLACE_H
#define RULES_REPLACE_H

#include "cost/change.h"
#include "rules/match.h"

typedef struct {
    uint32_t opcode; /* of a new instruction or a constant; unused if `node` is set */
    node_id node;    /* a value that is already there */
    value_type type;
    uint8_t operands[3]; /* earlier steps */
    uint8_t operand_count;
    expression_id expression;
    uint64_t bits;
} replacement_step;

/* The last step gives the value. */
typedef struct {
    const rule *applied;
    uint32_t count;
    replacement_step steps[3 * RULE_INSTRUCTION_LIMIT + 1];
    cost_change change;
} replacement;

/* Returns false if the result needs an instruction outside `features` or cannot be weighed. */
bool replacement_plan(const cost_model *costs, const rule_match *found, uint32_t features,
                      replacement *plan);
/* As cost_may_slow_loop says of the plan. */
bool replacement_may_slow_loop(const graph *function, const control_flow *flow,
                               const replacement *plan, bool is_condition);
/* Replaces the root. */
void replacement_apply(cost_model *costs, const replacement *plan);

#endif
