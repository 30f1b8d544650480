/* The terms on which each level trades bytes and time. */
#include "cost/cost.h"
#include "testing.h"
#include "wasm/opcode.h"

static bool pays(optimization_level level, int64_t bytes, float time) {
    cost_policy policy = {&level_rows[level], &(uint32_t){100}};
    return cost_pays(policy, (code_cost){.bytes = bytes, .time = time});
}

START_TEST(only_levels_for_size_take_slower_code) {
    for (optimization_level level = LEVEL_1; level <= LEVEL_Z; level++) {
        ck_assert(pays(level, 1, 0));
        ck_assert(pays(level, 0, 1));
        ck_assert(!pays(level, 0, 0));
        ck_assert(!pays(level, 0, -1));
        ck_assert(pays(level, 1, -1) == (level == LEVEL_S || level == LEVEL_Z));
    }
}
END_TEST

START_TEST(only_the_fastest_level_buys_time) {
    for (optimization_level level = LEVEL_1; level <= LEVEL_Z; level++) {
        ck_assert(pays(level, -4, 1) == (level == LEVEL_3));
        ck_assert(!pays(level, -5, 1));
        ck_assert(!pays(level, -101, 1000));
    }
}
END_TEST

START_TEST(growth_comes_out_of_the_allowance) {
    uint32_t allowance = 10;
    cost_policy policy = {&level_rows[LEVEL_3], &allowance};
    code_cost gain = {.bytes = -6, .time = 100};
    ck_assert(cost_pays(policy, gain));
    ck_assert_uint_eq(allowance, 10);
    ck_assert(cost_accept(policy, gain));
    ck_assert(!cost_accept(policy, gain));
    ck_assert(cost_accept(policy, (code_cost){.bytes = 6}));
    ck_assert_uint_eq(allowance, 4);
}
END_TEST

START_TEST(a_commoner_spelling_breaks_a_tie) {
    code_cost common = cost_of_operation(OP_I32_LT_U), rare = cost_of_operation(OP_I32_GT_U);
    ck_assert(cost_is_less(OBJECTIVE_SPEED, common, rare));
    ck_assert(!cost_is_less(OBJECTIVE_SIZE, rare, common));
}
END_TEST

TEST_SUITE("cost", only_levels_for_size_take_slower_code, only_the_fastest_level_buys_time,
           growth_comes_out_of_the_allowance, a_commoner_spelling_breaks_a_tie)
