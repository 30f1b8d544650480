/* The prices of instructions, and the terms on which bytes and time are traded. */
#include "cost/cost.h"

#include "wasm/instruction.h"
#include "wasm/integer.h"

#include <math.h>

code_cost cost_of_constant(uint32_t width, uint64_t bits) {
    return (code_cost){.bytes = 1 + wasm_signed_size(integer_signed(bits, width)), .time = 1};
}

code_cost cost_of_operation(uint32_t opcode) {
    uint32_t kind = integer_operation_of(opcode).kind;
    return (code_cost){1, wasm_opcode_describe(opcode)->latency,
                       kind >= INTEGER_GT_S && kind <= INTEGER_LE_U};
}

/* The opcode table has 20 for a division, and 1 for most of the rest. */
code_cost cost_of_synthesized(uint32_t opcode) {
    integer_operation operation = integer_operation_of(opcode);
    float time = operation.kind == INTEGER_MUL || opcode == OP_SELECT ? 3 : 2;
    if (integer_is_division(operation.kind))
        time = operation.width == 32 ? 24 : 32;
    else if (operation.kind >= INTEGER_CLZ && operation.kind <= INTEGER_POPCNT)
        time = 4;
    return (code_cost){.bytes = 1, .time = time};
}

bool cost_is_less(cost_objective objective, code_cost first, code_cost second) {
    if (first.time != second.time && (objective == OBJECTIVE_SPEED || first.bytes == second.bytes))
        return first.time < second.time;
    return first.bytes != second.bytes ? first.bytes < second.bytes
                                       : first.compressed < second.compressed;
}

typedef enum { TIE_IF_BETTER, TIE_FOR_SPEED, TIE_ALWAYS } tie_rule;

static const struct {
    double bytes_per_time; /* that saved time is worth where the level favors speed */
    uint32_t most_growth;  /* for one change */
    bool needs_surplus;    /* it does not buy time at just what it is worth */
    bool heeds_allowance;
    bool may_slow; /* to save bytes, at a level that favors neither */
    tie_rule tie;  /* when a change of no bytes is made */
} terms[] = {
    /* Its debits are from a copy of the allowance, which each sweep makes afresh. */
    [BY_RULE] = {INFINITY, UINT32_MAX, false, true, false, TIE_IF_BETTER},
    [BY_FACTS] = {1, 8, true, false, true, TIE_FOR_SPEED},
    [BY_SYNTHESIS] = {INFINITY, UINT32_MAX, false, true, false, TIE_FOR_SPEED},
    /* Its frequencies are guessed even where there is a profile. */
    [BY_DRIVING] = {4, 768, false, true, false, TIE_ALWAYS},
};

uint32_t cost_affordable(cost_policy policy, double saved_time) {
    if (!policy.level->favors_speed || saved_time <= 0)
        return 0;
    uint32_t limit = terms[policy.proposer].most_growth;
    if (terms[policy.proposer].heeds_allowance && *policy.allowance < limit)
        limit = *policy.allowance;
    double worth = saved_time * terms[policy.proposer].bytes_per_time;
    worth = terms[policy.proposer].needs_surplus ? ceil(worth) - 1 : worth;
    return worth < limit ? (uint32_t)worth : limit;
}

bool cost_pays(cost_policy policy, code_cost gain) {
    const level_row *level = policy.level;
    bool may_slow = level->favors_size || (terms[policy.proposer].may_slow && !level->favors_speed);
    if (gain.time < 0 && !may_slow)
        return false;
    if (gain.bytes != 0)
        return -gain.bytes <= cost_affordable(policy, gain.time);
    tie_rule tie = terms[policy.proposer].tie;
    return tie == TIE_ALWAYS || (cost_is_less(OBJECTIVE_SIZE, (code_cost){0}, gain) &&
                                 (tie == TIE_IF_BETTER || !level->favors_size));
}

bool cost_accept(cost_policy policy, code_cost gain) {
    if (!cost_pays(policy, gain))
        return false;
    if (gain.bytes < 0 && terms[policy.proposer].heeds_allowance)
        *policy.allowance -= (uint32_t)-gain.bytes;
    return true;
}
