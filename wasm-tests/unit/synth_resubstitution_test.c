/* What resubstitution finds with an ordinary slice's budget, and the proofs of its steps. */
#include "problems.h"
#include "synth/cost.h"
#include "synth/promise.h"
#include "synth/proof.h"
#include "synth/resubstitution/wish.h"

static synth_problem posed(const char *words) {
    synth_problem problem = test_problem(words);
    problem.bound = (code_cost){.bytes = synth_problem_cost(test_arena(), &problem).bytes};
    problem.byte_limit = (uint32_t)problem.bound.bytes;
    return problem;
}

/* Those of the problem itself if nothing is found. */
static int64_t bytes_found(const char *words) {
    synth_problem problem = posed(words);
    synth_tools tools = test_synth_tools();
    synth_result result = synth_search(&tools, &problem, (synth_budget){12000, SYNTH_ENUMERATION});
    return result.found ? result.cost.bytes : problem.bound.bytes;
}

START_TEST(operations_move_and_constants_follow) {
    ck_assert_int_eq(bytes_found("x 1234 mul 5677 mul"), 8);
    ck_assert_int_eq(bytes_found("x y mul z x mul sub"), 8);
    ck_assert_int_eq(bytes_found("y 4096 or y x 16 and select"), 11);
    ck_assert_int_eq(bytes_found("x y z select 7 9 z select add"), 13);
    ck_assert_int_eq(bytes_found("x y add z xor"), 8);
}

START_TEST(an_inner_node_need_only_be_right_where_it_is_seen) {
    ck_assert_int_eq(bytes_found("x 31 and y mul z x 32 lt_u select"), 13);
    ck_assert_int_eq(bytes_found("x 31 and y mul z x 33 lt_u select"), 16);
}

START_TEST(chains_of_comparisons_become_tests_of_sets) {
    ck_assert_int_le(bytes_found("x 9 eq x 10 eq or x 11 eq or x 12 eq or"), 8);
    ck_assert_int_le(bytes_found("x 2 eq x 5 eq or x 11 eq or x 12 eq or x 17 eq or"), 13);
    ck_assert_int_le(bytes_found("x 2 ne x 5 ne and x 11 ne and x 12 ne and x 17 ne and"), 14);
    ck_assert_int_le(bytes_found("x 255 and eqz x 65280 and eqz or x 0xff0000 and eqz or "
                                 "x 0xff000000 and eqz or"),
                     24);
}

START_TEST(divisions_go_only_with_their_traps_kept) {
    ck_assert_int_eq(bytes_found("x x y rem_u sub y div_u"), 5);
    ck_assert_int_eq(bytes_found("x x y div_u y mul sub"), 5);
    ck_assert_int_gt(bytes_found("x y div_u y mul x y rem_u add"), 2);
    ck_assert_int_eq(bytes_found("x x div_u"), 5);
}

START_TEST(shifts_by_unknowns_are_proved_count_by_count) {
    ck_assert_int_eq(bytes_found("x y rotl y rotr"), 2);
    ck_assert_int_eq(bytes_found("z x y shl and y shr_u"), 8);
}

/* Proves that the second goal's own program may stand for the first goal. */
static solver_answer check_equal(const char *words) {
    synth_problem problem = test_problem(words);
    synth_result result = {.found = true};
    uint32_t first = problem.nodes.count;
    synth_id *ids = ARENA_ARRAY(test_arena(), synth_id, first);
    for (synth_id id = 1; id < first; id++) {
        synth_node node = problem.nodes.items[id];
        ids[id] = id;
        if (node.opcode == SYNTH_INPUT)
            continue;
        for (uint32_t position = 0; position < 3; position++)
            node.operands[position] = ids[node.operands[position]];
        ids[id] = first + result.nodes.count;
        VECTOR_PUSH(test_arena(), &result.nodes, node);
    }
    result.outputs[0] = ids[problem.goals[1].node];
    problem.goal_count = 1;
    synth_prover prover = prover_start(&(counters){0}, (synth_budget){0});
    solver_answer answer = proof_find_inputs(&prover, test_arena(), &problem, &result, NULL);
    solver_reset(&prover.solver);
    return answer;
}

START_TEST(an_abstraction_proves_no_more_than_is_true) {
    ck_assert_int_eq(check_equal("x y mul z add z sub x y mul"), SOLVER_UNSATISFIABLE);
    /* It is false once the shared product is an unknown. */
    ck_assert_int_eq(check_equal("x 3 mul x sub x 3 mul x 3 mul xor x 2 mul add"),
                     SOLVER_UNSATISFIABLE);
    ck_assert_int_eq(check_equal("x 9 lt_u given x 15 and y mul x y mul"), SOLVER_UNSATISFIABLE);
    ck_assert_int_eq(check_equal("x 17 lt_u given x 15 and y mul x y mul"), SOLVER_SATISFIABLE);
    /* The first operands agree, and the second ones do not. */
    ck_assert_int_eq(check_equal("x x add y 77777 eq mul x 2 mul y 77778 eq mul"),
                     SOLVER_SATISFIABLE);
    ck_assert_int_eq(check_equal("x y h select z x h select mul x z mul y x mul h select"),
                     SOLVER_UNSATISFIABLE);
    ck_assert_int_ne(check_equal("x y h select z x h select mul "
                                 "x z mul y x mul y x mul 0x1234567 eq add h select"),
                     SOLVER_UNSATISFIABLE);
    /* These differ for one count alone. */
    ck_assert_int_eq(check_equal("x y rotl y rotr x x 0x5a5a1234 eq y 31 and 29 eq and add"),
                     SOLVER_SATISFIABLE);
}

static void check_wish(integer_operation operation, uint32_t position, wish wanted,
                       uint64_t other) {
    wish back = wanted;
    wish_outcome outcome = wish_through(operation.kind, 4, position, wanted, other, &back);
    for (uint64_t value = 0; value < 16 && outcome != WISH_UNKNOWN; value++) {
        uint64_t result = 0;
        (void)integer_evaluate(operation, position == 0 ? value : other,
                               position == 0 ? other : value, &result);
        if (wish_fits(wanted, result, integer_mask(operation.result_width)) !=
            (outcome == WISH_EXACT && wish_fits(back, value, 15)))
            ck_abort_msg("kind %u, operand %u is %u, the other %u", operation.kind, position,
                         (unsigned)value, (unsigned)other);
    }
}

START_TEST(wishes_are_exact_at_four_bits) {
    for (integer_kind kind = INTEGER_EQ; kind <= INTEGER_ROTR; kind++) {
        integer_operation operation = {(uint8_t)kind, 4, integer_is_comparison(kind) ? 32 : 4, 0};
        uint64_t all = integer_mask(operation.result_width);
        for (uint32_t each = 0; each < 1 << 13; each++) {
            uint64_t first = each & 15, second = each >> 4 & 15, other = each >> 8 & 15;
            check_wish(operation, each >> 12, wish_bits(first, second), other);
            check_wish(operation, each >> 12, wish_range(first, second, all), other);
        }
    }
}

static uint32_t promise_of(const char *words) {
    synth_problem problem = posed(words);
    return synth_promise(test_arena(), &problem);
}

START_TEST(promise_follows_slack) {
    ck_assert_uint_eq(promise_of("x 8 add"), PROMISE_NONE);
    ck_assert_uint_eq(promise_of("x 9 lt_u given x 15 and"), PROMISE_FAINT);
    ck_assert_uint_gt(promise_of("x 16777216 and"), PROMISE_FAINT);
    ck_assert_uint_gt(promise_of("x 3 mul x 5 mul add"), promise_of("x y mul z 5 mul add"));
}

TEST_SUITE("synth_resubstitution", operations_move_and_constants_follow,
           an_inner_node_need_only_be_right_where_it_is_seen,
           chains_of_comparisons_become_tests_of_sets, divisions_go_only_with_their_traps_kept,
           shifts_by_unknowns_are_proved_count_by_count, an_abstraction_proves_no_more_than_is_true,
           wishes_are_exact_at_four_bits, promise_follows_slack)
