/* The prices of instructions, and the terms on which bytes and time are traded. */
#include "cost/cost.h"

#include "wasm/instruction.h"
#include "wasm/integer.h"

#include <math.h>

/* Where the level favors speed: what a saved cycle is worth, and the most that one change adds. */
static const double bytes_per_cycle = 4;
enum { MOST_GROWTH = 768 };

code_cost cost_of_constant(uint32_t width, uint64_t bits) {
    return (code_cost){.bytes = 1 + wasm_signed_size(integer_signed(bits, width)), .time = 1};
}

code_cost cost_of_operation(uint32_t opcode) {
    uint32_t kind = integer_operation_of(opcode).kind;
    return (code_cost){1, wasm_opcode_describe(opcode)->latency,
                       kind >= INTEGER_GT_S && kind <= INTEGER_LE_U};
}

code_cost cost_of_synthesized(uint32_t opcode) {
    return (code_cost){.bytes = 1, .time = fmaxf(2, cost_of_operation(opcode).time)};
}

bool cost_is_less(cost_objective objective, code_cost first, code_cost second) {
    if (first.time != second.time && (objective == OBJECTIVE_SPEED || first.bytes == second.bytes))
        return first.time < second.time;
    return first.bytes != second.bytes ? first.bytes < second.bytes
                                       : first.compressed < second.compressed;
}

uint32_t cost_affordable(cost_policy policy, double saved_time) {
    if (!policy.level->favors_speed || saved_time <= 0)
        return 0;
    uint32_t limit = *policy.allowance < MOST_GROWTH ? *policy.allowance : MOST_GROWTH;
    double worth = saved_time * bytes_per_cycle;
    return worth < limit ? (uint32_t)worth : limit;
}

bool cost_pays(cost_policy policy, code_cost gain) {
    if (gain.time < 0 && !policy.level->favors_size)
        return false;
    if (gain.bytes < 0)
        return -gain.bytes <= cost_affordable(policy, gain.time);
    return cost_is_less(OBJECTIVE_SIZE, (code_cost){0}, gain);
}

bool cost_accept(cost_policy policy, code_cost gain) {
    if (!cost_pays(policy, gain))
        return false;
    if (gain.bytes < 0)
        *policy.allowance -= (uint32_t)-gain.bytes;
    return true;
}
