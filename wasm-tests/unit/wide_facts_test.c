/* The facts about wide arithmetic admit every result, and are exact on constants. */
#include "facts/wide.h"
#include "testing.h"
#include "wasm/wide.h"

/* Facts that admit `value`: those of it and of a few others, near it or anywhere. */
static value_facts around(test_random *random, uint64_t value, uint32_t others) {
    value_facts all = value_constant(value, 64);
    for (; others > 0; others--) {
        uint64_t step = random_edgy(random);
        value_facts other = value_constant((step & 4) != 0 ? step : value + step % 3 - 1, 64);
        all = value_union(&all, &other);
    }
    return all;
}

START_TEST(every_result_is_admitted) {
    test_random random = {1};
    for (uint32_t round = 0; round < 100000; round++) {
        uint32_t opcode = OP_I64_ADD128 + round % 4, others = round / 4 % 3;
        uint64_t values[WIDE_MOST_OPERANDS];
        value_facts operands[WIDE_MOST_OPERANDS];
        for (uint32_t position = 0; position < WIDE_MOST_OPERANDS; position++) {
            values[position] = random_edgy(&random);
            operands[position] = around(&random, values[position], others);
        }
        wide_value result = wasm_evaluate_wide(opcode, values);
        value_facts low = wide_transfer(opcode, WIDE_LOW, operands);
        value_facts high = wide_transfer(opcode, WIDE_HIGH, operands);
        if (!value_allows(&low, result.low, 64) || !value_allows(&high, result.high, 64) ||
            (others == 0 && !(value_is_constant(&low) && value_is_constant(&high))))
            ck_abort_msg("%s in round %u", wasm_opcode_describe(opcode)->name, round);
    }
}
END_TEST

TEST_SUITE("wide_facts", every_result_is_admitted)
