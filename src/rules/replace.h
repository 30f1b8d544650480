/* From a match to the code that would replace its root. */
#ifndef RULES_REPLACE_H
#define RULES_REPLACE_H

#include "cost/change.h"
#include "cost/engine.h"
#include "rules/match.h"

typedef struct {
    uint32_t opcode; /* of a new instruction or a constant; unused if `node` is set */
    node_id node;    /* a value that is already there */
    value_type type;
    uint8_t operands[3]; /* earlier steps */
    uint8_t operand_count;
    expression_id expression;
    wasm_bits bits; /* of a constant or an immediate */
} replacement_step;

enum { REPLACEMENT_STEP_LIMIT = 3 * RULE_INSTRUCTION_LIMIT + 1 };

/* The last step gives the value. */
typedef struct {
    const rule *applied;
    uint32_t count;
    replacement_step steps[REPLACEMENT_STEP_LIMIT];
    cost_change change;
} replacement;

/* Returns false if the result needs an instruction outside `features` or cannot be weighed. */
bool replacement_plan(const cost_model *costs, const rule_match *found, uint32_t features,
                      replacement *plan);

typedef struct {
    proposed_step steps[REPLACEMENT_STEP_LIMIT];
    node_id dying[1 + CHANGE_NODE_LIMIT];
} proposal_room;

/* The plan as the time model takes it, pointing into `room`. */
proposed_code replacement_propose(const replacement *plan, bool is_condition, proposal_room *room);
/* Replaces the root. */
void replacement_apply(cost_model *costs, const replacement *plan);

#endif
