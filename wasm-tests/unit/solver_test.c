/* Terms mean what their operations do, however they are normalized, and the solver agrees. */
#include "solver/node.h"
#include "solver/operation.h"
#include "solver/solver.h"
#include "terms.h"
#include "wasm/evaluate.h"

START_TEST(normalizing_keeps_values_and_known_bits) {
    static const unsigned widths[][2] = {{2, 1}, {3, 2}, {4, 2}, {5, 3}, {8, 4}, {32, 8}, {64, 32}};
    arena *memory = test_arena();
    term_pool *make = ARENA_NEW(test_arena(), term_pool);
    for (unsigned round = 0; round < 5000; round++) {
        const unsigned *pair = widths[round % ARRAY_LENGTH(widths)];
        term_pool_fill(make, memory, pair[0], pair[1]);
        arena_rewind(memory, (arena_mark){0});
    }
}
END_TEST

static void check_operation(term_table *terms, test_random *random, wasm_opcode opcode) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    term operands[2] = {TERM_NONE, TERM_NONE};
    term_binding bindings[2];
    term_model model = {bindings, 0, 2};
    uint64_t values[3] = {0};
    for (unsigned index = 0; index < info->operand_count; index++) {
        unsigned width = info->operands[index] == TYPE_I32 ? 32 : 64;
        values[index] = random_edgy(random) & term_mask(width);
        bool is_constant = random_below(random, 3) == 0;
        operands[index] =
            is_constant ? term_constant(terms, width, values[index]) : term_fresh(terms, width);
        if (!is_constant)
            bindings[model.count++] = (term_binding){operands[index], values[index]};
    }
    term_outcome outcome = term_operation(terms, opcode, operands[0], operands[1]);
    uint64_t expected = 0;
    bool traps = wasm_evaluate(opcode, values, &expected) == EVALUATION_TRAP;
    if (outcome.value == TERM_NONE || term_evaluate(terms, &model, outcome.traps) != traps ||
        (!traps && term_evaluate(terms, &model, outcome.value) != expected))
        ck_abort_msg("%s of %llx and %llx", info->name, (unsigned long long)values[0],
                     (unsigned long long)values[1]);
}

START_TEST(operations_agree_with_the_evaluator) {
    term_table *terms = term_table_create(test_arena());
    test_random random = {1};
    unsigned checked = 0;
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
        const wasm_opcode_info *info = wasm_opcode_describe(opcode);
        if (!info->fixed || info->immediate != IMMEDIATE_NONE || !type_is_integer(info->result) ||
            !type_is_integer(info->operands[0]))
            continue;
        checked++;
        for (unsigned round = 0; round < 600; round++)
            check_operation(terms, &random, opcode);
    }
    ck_assert_uint_eq(checked, 66);
}
END_TEST

/* With the variables tied to a lane's values, Z3 must find the term's value in that lane. */
START_TEST(z3_reads_terms_as_simulation_does) {
    term_pool *make = ARENA_NEW(test_arena(), term_pool);
    solver prover = {0};
    for (unsigned round = 0; round < 12; round++) {
        term_pool_fill(make, test_arena(), 16, 8);
        term_table *terms = make->terms;
        unsigned lane = SIMULATION_LANES - 1 - round;
        term pinned = TERM_TRUE;
        term claim = TERM_TRUE;
        for (unsigned index = 0; index < make->count; index++) {
            const term_sample *next = &make->items[index];
            term holds = term_with_constant(terms, TERM_EQ, next->built, next->expected[lane]);
            term *into = term_at(terms, next->built)->kind == TERM_VARIABLE ? &pinned : &claim;
            *into = term_and(terms, *into, holds);
        }
        ck_assert(solver_proves(&prover, terms, pinned, claim, SOLVER_BUDGET_LARGE));
    }
    ck_assert_uint_gt(prover.statistics.queries, 0);
    solver_reset(&prover);
}
END_TEST

static term factors(term_table *terms, unsigned width, uint64_t product) {
    term first = term_zero_extend(terms, term_variable(terms, width, 1), 64);
    term second = term_zero_extend(terms, term_variable(terms, width, 2), 64);
    return term_with_constant(terms, TERM_EQ, term_binary(terms, TERM_MUL, first, second), product);
}

START_TEST(answers_do_not_depend_on_what_came_before_a_reset) {
    term_table *terms = term_table_create(test_arena());
    term wanted = factors(terms, 16, 7 * 11 * 13 * 17 * 19 * 23);
    solver prover = {0};
    term_model models[2] = {{0}};
    uint64_t efforts[2];
    for (unsigned round = 0; round < 2; round++) {
        uint64_t before = prover.statistics.effort;
        ck_assert_int_eq(solver_check(&prover, terms, wanted, SOLVER_BUDGET_LARGE, &models[round]),
                         SOLVER_SATISFIABLE);
        efforts[round] = prover.statistics.effort - before;
        ck_assert_uint_eq(term_evaluate(terms, &models[round], wanted), 1);
        ck_assert_int_eq(solver_check(&prover, terms,
                                      factors(terms, 32, 4294967291ULL * 4294967279ULL),
                                      SOLVER_BUDGET_SMALL, NULL),
                         SOLVER_UNKNOWN);
        solver_reset(&prover);
    }
    ck_assert_uint_eq(models[0].items[0].value, models[1].items[0].value);
    ck_assert_uint_eq(efforts[0], efforts[1]);
    ck_assert_uint_eq(prover.statistics.contexts, 2);
}
END_TEST

START_TEST(functions_give_equal_results_for_equal_operands) {
    term_table *terms = term_table_create(test_arena());
    term first = term_variable(terms, 32, 1);
    term second = term_variable(terms, 32, 2);
    term same_results = term_equal(terms, term_apply(terms, 32, 7, first, TERM_NONE, TERM_NONE),
                                   term_apply(terms, 32, 7, second, TERM_NONE, TERM_NONE));
    term same_operands = term_equal(terms, first, second);
    solver prover = {0};
    ck_assert(solver_proves(&prover, terms, same_operands, same_results, SOLVER_BUDGET_SMALL));
    ck_assert(!solver_proves(&prover, terms, same_results, same_operands, SOLVER_BUDGET_SMALL));
    solver_reset(&prover);
}
END_TEST

START_TEST(a_large_circuit_is_kept_from_z3) {
    term_table *terms = term_table_create(test_arena());
    term value = term_variable(terms, 64, 1);
    for (uint64_t name = 2; name < 8; name++)
        value = term_binary(terms, TERM_DIV_U, value, term_variable(terms, 64, name));
    term hopeless = term_with_constant(terms, TERM_EQ, value, 0x123456789abU);
    solver prover = {0};
    ck_assert_int_eq(solver_check_if_small(&prover, terms, hopeless, SOLVER_BUDGET_MEDIUM, NULL),
                     SOLVER_UNKNOWN);
    ck_assert_uint_eq(prover.statistics.contexts, 0);
    term small = factors(terms, 16, 7 * 11 * 13 * 17 * 19 * 23);
    ck_assert_int_eq(solver_check_if_small(&prover, terms, small, SOLVER_BUDGET_LARGE, NULL),
                     SOLVER_SATISFIABLE);
    solver_reset(&prover);
}
END_TEST

TEST_SUITE("solver", a_large_circuit_is_kept_from_z3, normalizing_keeps_values_and_known_bits,
           operations_agree_with_the_evaluator, z3_reads_terms_as_simulation_does,
           answers_do_not_depend_on_what_came_before_a_reset,
           functions_give_equal_results_for_equal_operands)
