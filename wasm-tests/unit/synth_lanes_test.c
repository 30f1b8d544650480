/* Every kernel gives what the scalar evaluator gives, so the processor cannot change a result. */
#include "synth/lanes.h"
#include "testing.h"
#include "wasm/opcode.h"

enum { ROUNDS = 200 };

static const lane_kernels *kernels_for(uint32_t round) {
    return round % 2 == 1 && lanes_vector() != NULL ? lanes_vector() : &lanes_portable;
}

static lane_values random_lanes(test_random *random, uint32_t width) {
    lane_values values = {0};
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++)
        lane_set(&values, width, lane, random_edgy(random));
    return values;
}

static void check_operation(test_random *random, const lane_kernels *kernels, uint32_t opcode) {
    integer_operation operation = integer_operation_of(opcode);
    uint32_t width = operation.width;
    lane_values first = random_lanes(random, width), second = random_lanes(random, width), out;
    lane_set(&first, width, 3, integer_sign_bit(width));
    lane_set(&second, width, 3, UINT64_MAX);
    lane_mask traps = kernels->apply(operation, &first, &second, &out);
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t wanted = 0;
        bool defined = integer_evaluate(operation, lane_get(&first, width, lane),
                                        lane_get(&second, width, lane), &wanted);
        if (defined == (traps >> lane & 1) ||
            lane_get(&out, operation.result_width, lane) != (defined ? wanted : 0))
            ck_abort_msg("%s %s is wrong in lane %u", kernels->name,
                         wasm_opcode_describe(opcode)->name, lane);
    }
}

START_TEST(operations_match_the_evaluator) {
    test_random random = {1};
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++)
        for (uint32_t round = 0;
             integer_operation_of(opcode).kind != INTEGER_NONE && round < ROUNDS; round++)
            check_operation(&random, kernels_for(round), opcode);
}

START_TEST(select_tests_the_whole_condition) {
    test_random random = {2};
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t width = round % 4 < 2 ? 32 : 64;
        lane_values first = random_lanes(&random, width), second = random_lanes(&random, width);
        lane_values condition = random_lanes(&random, 32), out;
        kernels_for(round)->select(width, &first, &second, &condition, &out);
        for (uint32_t lane = 0; lane < LANE_COUNT; lane++)
            ck_assert_uint_eq(
                lane_get(&out, width, lane),
                lane_get(condition.narrow[lane] != 0 ? &first : &second, width, lane));
    }
}

START_TEST(hashes_agree_and_see_every_lane) {
    test_random random = {3};
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t width = round % 2 == 0 ? 32 : 64, lane = round / 2 % LANE_COUNT;
        lane_values values = random_lanes(&random, width);
        uint64_t hash = lanes_portable.hash(width, &values);
        ck_assert_uint_eq(kernels_for(1)->hash(width, &values), hash);
        lane_set(&values, width, lane,
                 lane_get(&values, width, lane) ^ (uint64_t)1 << random_below(&random, width));
        ck_assert_uint_ne(kernels_for(1)->hash(width, &values), hash);
    }
}

START_TEST(filters_find_the_first_misfit) {
    test_random random = {4};
    for (uint32_t round = 0; round < 4 * ROUNDS; round++) {
        uint32_t width = round % 4 < 2 ? 32 : 64, spoiled = random_below(&random, LANE_COUNT + 1);
        lane_values values = random_lanes(&random, width);
        lane_filter filter = {.known = random_lanes(&random, width)};
        for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
            uint64_t value = lane_get(&values, width, lane);
            uint64_t above = (random_edgy(&random) & integer_mask(width)) | 1;
            bool by_bits = random_below(&random, 2) == 0, fits = lane < spoiled;
            lane_set(&filter.ones, width, lane,
                     (value & lane_get(&filter.known, width, lane)) ^ (!fits && by_bits));
            lane_set(&filter.low, width, lane, value - above);
            lane_set(&filter.span, width, lane, above - (!fits && !by_bits));
        }
        ck_assert_uint_eq(kernels_for(round)->first_misfit(width, &filter, &values), spoiled);
    }
}

TEST_SUITE("synth_lanes", operations_match_the_evaluator, select_tests_the_whole_condition,
           hashes_agree_and_see_every_lane, filters_find_the_first_misfit)
