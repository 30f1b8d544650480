/* What the search finds, and that pruning never loses it. */
#include "problems.h"
#include "synth/bank.h"
#include "synth/cost.h"
#include "synth/decompose.h"
#include "synth/text.h"

#include <stdio.h>
#include <string.h>

static const synth_budget ample = {.ticks = 900000};

/* The result's instructions on one line. A local is named by its node. */
static const char *text_of(const synth_problem *problem, const synth_result *result) {
    arena *memory = test_arena();
    uint32_t *locals = ARENA_ARRAY(memory, uint32_t, problem->nodes.count);
    for (synth_id id = 0; id < problem->nodes.count; id++)
        locals[id] = id;
    byte_vector lines = {0}, text = {0};
    if (result->found)
        synth_write_program(memory, &lines, problem, result, locals, problem->nodes.count);
    for (uint32_t at = 4; at + 1 < lines.count; at += lines.items[at] == '\n' ? 5 : 1)
        VECTOR_PUSH(memory, &text, lines.items[at] == '\n' ? ' ' : lines.items[at]);
    VECTOR_PUSH(memory, &text, 0);
    return (const char *)text.items;
}

static const char *solve(const synth_problem *problem) {
    synth_tools tools = test_synth_tools();
    synth_result result = synth_search(&tools, problem, ample);
    return text_of(problem, &result);
}

static const char *solve_words(const char *words) {
    synth_problem problem = test_problem(words);
    return solve(&problem);
}

START_TEST(constants_are_not_drawn_from_a_pool) {
    ck_assert_str_eq(solve_words("x 1234 mul 5677 mul"), "local.get 1 i32.const 7005418 i32.mul");
    ck_assert_str_eq(solve_words("X 0x123456789L i64.add 77L i64.sub"),
                     "local.get 1 i64.const 4886718268 i64.add");
    ck_assert_str_eq(solve_words("x 1000 add 9 mul x add"),
                     "local.get 1 i32.const 900 i32.add i32.const 10 i32.mul");
    ck_assert_str_eq(solve_words("x 3 mul 36999 eq"), "local.get 1 i32.const 12333 i32.eq");
}

START_TEST(constants_come_from_the_solver_without_inversion) {
    synth_problem problem = test_problem("x 1234 xor 56770 xor");
    synth_tools tools = test_synth_tools();
    synth_result result =
        synth_search(&tools, &problem,
                     (synth_budget){20000000, SYNTH_PRUNE_ALL | SYNTH_FOREIGN_OPERATIONS |
                                                  SYNTH_RESUBSTITUTION});
    ck_assert_str_eq(text_of(&problem, &result), "local.get 1 i32.const 55568 i32.xor");
    ck_assert_uint_eq(tools.counters->synth_inversions, 0);
}

START_TEST(conditions_known_bits_and_demands_widen_the_choice) {
    ck_assert_str_eq(solve_words("x 8 lt_u given x 7 and"), "local.get 1");
    ck_assert_str_eq(solve_words("x 9 lt_u given x 7 and"), "local.get 1 i32.const 7 i32.and");
    synth_problem known = test_problem("x 7 and"), partial = known, tested = test_problem("x 0 ne");
    partial.goals[0].demanded = 5;
    ck_assert_str_eq(solve(&partial), "local.get 1");
    known.nodes.items[1].known = ~(uint32_t)7;
    ck_assert_str_eq(solve(&known), "local.get 1");
    ck_assert_str_eq(solve(&tested), "local.get 1 i32.eqz i32.eqz");
    tested.goals[0].truth_only = true;
    ck_assert_str_eq(solve(&tested), "local.get 1");
}

START_TEST(a_trap_stays_a_trap) {
    ck_assert_str_eq(solve_words("x x div_u"), "local.get 1 local.get 1 i32.div_u");
    ck_assert_str_eq(solve_words("x 1 sub 9 lt_u given x x div_u"), "i32.const 1");
    ck_assert_str_eq(solve_words("x -1 div_s"), "local.get 1 i32.const -1 i32.div_s");
    ck_assert_str_eq(solve_words("x -1 rem_s"), "i32.const 0");
}

START_TEST(values_at_hand_are_reused_at_their_price) {
    synth_problem problem = test_problem("x 100000 add 8 add");
    problem.nodes.items[3].access = SYNTH_IN_LOCAL;
    ck_assert_str_eq(solve(&problem), "local.get 3 i32.const 8 i32.add");
    problem = test_problem("x 1000 add 8 add");
    problem.nodes.items[3].access = SYNTH_TAKEN;
    ck_assert_str_eq(solve(&problem), "local.get 1 i32.const 1008 i32.add");
}

START_TEST(a_second_use_costs_a_tee_and_a_get) {
    synth_problem problem = test_problem("x x mul x add");
    arena *memory = test_arena();
    ck_assert_int_eq(synth_problem_cost(memory, &problem).bytes, 8);
    problem = test_problem("x 300 add");
    problem.nodes.items[1].access = SYNTH_ON_STACK;
    ck_assert_int_eq(synth_problem_cost(memory, &problem).bytes, 4);
    problem = test_problem("x x mul");
    problem.nodes.items[1].access = SYNTH_ON_STACK;
    ck_assert_int_eq(synth_problem_cost(memory, &problem).bytes, 5);
}

START_TEST(the_objective_decides) {
    synth_problem problem = test_problem("x 1 and 0 eq");
    problem.goals[0].truth_only = true;
    ck_assert_str_eq(solve(&problem), "local.get 1 i32.ctz");
    problem = test_problem("x 0 lt_s 0 add");
    ck_assert_str_eq(solve(&problem), "local.get 1 i32.clz i32.eqz");
    problem.objective = OBJECTIVE_SPEED;
    problem.bound.time = 20;
    ck_assert_ptr_null(strstr(solve(&problem), "clz"));
}

START_TEST(several_goals_share_their_work) {
    const char *text = solve_words("x y mul z mul 0 or x y mul z mul 1 add 2 add");
    ck_assert_ptr_nonnull(strstr(text, "i32.mul local.tee 14 local.get 14 i32.const 3 i32.add"));
}

/* No sample is likely to have this hash, so the solver must supply one. */
START_TEST(the_solver_refutes_what_samples_miss) {
    synth_problem problem = test_problem("x x 7 rotl add x 13 shr_u xor 0xaa1317bd eq y add");
    synth_tools tools = test_synth_tools();
    problem.byte_limit = 8;
    ck_assert(!synth_search(&tools, &problem, ample).found);
    ck_assert_uint_gt(tools.counters->synth_solver_calls, 0);
}

static bank *bank_over(sample_set *samples, const synth_alphabet *alphabet) {
    bank *store = ARENA_NEW(samples->memory, bank);
    bank_start(store, samples->memory, alphabet, samples);
    for (uint32_t index = 0; index < samples->kept.count; index++)
        bank_list(store, bank_leaf(store, samples->kept.items[index], 0));
    while (store->shelves[SHELF_ALL].top < 7)
        bank_grow(store, SHELF_ALL);
    return store;
}

START_TEST(a_split_bank_has_all_that_a_new_one_would) {
    synth_problem problem = test_problem("x y eq given x y add");
    arena *memory = test_arena();
    synth_alphabet alphabet = alphabet_for(memory, &problem, false);
    sample_set samples = samples_start(memory, &problem, &lanes_portable, 0);
    ck_assert(samples_draw(&samples, LANE_COUNT));
    bank *split = bank_over(&samples, &alphabet);
    uint32_t before = split->entries.count;
    (void)sampler_load(&samples.source, (uint64_t[]){0x12345678, 0x9abcdef5});
    ck_assert(bank_split(split, samples_learn(&samples)));
    bank_catch_up(split);
    const bank *fresh = bank_over(&samples, &alphabet);
    ck_assert_uint_gt(fresh->entries.count, 2 * before);
    for (entry_id id = 1; id < fresh->entries.count; id++) {
        entry_id same = bank_find(split, 32, bank_at(fresh, id)->values);
        if (same == 0 || bank_at(split, same)->weight != bank_at(fresh, id)->weight)
            ck_abort_msg("entry %u is missing or heavier", id);
    }
}

START_TEST(a_guess_learns_from_examples) {
    synth_problem problem = test_problem("x x x mul x 13 shr_u xor 0x97389967 eq add");
    synth_tools tools = test_synth_tools();
    problem.byte_limit = 2;
    synth_result guess = synth_guess(&tools, &problem, ample, NULL, 0);
    ck_assert_str_eq(text_of(&problem, &guess), "local.get 1");
    ck_assert_uint_eq(tools.counters->synth_solver_calls, 0);
    ck_assert(!synth_prove(&tools, &problem, &guess, ample));
    ck_assert(!synth_guess(&tools, &problem, ample, (uint64_t[]){123456789}, 1).found);
}

START_TEST(a_result_does_not_depend_on_earlier_searches) {
    const char *words = "x 1 shr_u y 1 shr_u add x y and 1 and add";
    const char *first = solve_words(words);
    (void)solve_words("x y mul x z mul sub");
    ck_assert_str_eq(solve_words(words), first);
}

START_TEST(exhaustive_only_with_the_budget_for_it) {
    synth_problem problem = test_problem("x y xor y xor 9 add");
    synth_tools tools = test_synth_tools();
    ck_assert(synth_search(&tools, &problem, (synth_budget){.ticks = 5000000}).exhaustive);
    ck_assert(!synth_search(&tools, &problem, (synth_budget){.ticks = 10}).exhaustive);
}

START_TEST(a_close_expression_is_built_on) {
    synth_problem problem = test_problem("x y add z add x y add z add x y add z add x shl and "
                                         "y and xor");
    arena scratch = {.failure = test_arena()->failure};
    synth_prover prover = prover_start(&(counters){0}, ample);
    goal_context context = {test_arena(), &scratch, .prover = &prover};
    synth_result result =
        decompose(&context, &problem, (synth_budget){.ticks = 16000000}, (code_cost){.bytes = 30});
    solver_reset(&prover.solver);
    arena_release(&scratch);
    ck_assert(result.found);
    ck_assert_ptr_nonnull(strstr(text_of(&problem, &result), "local.tee"));
}

static const char *pick(test_random *random, const char *const *words, uint32_t count) {
    return words[random_below(random, count)];
}

/* A problem that only a search can solve: its goal is a hidden input, which a condition equates
 * with a small program whose constants are in disguise. Returns that program's size. */
static uint32_t plant(test_random *random, bool two_operations, char *words, size_t capacity) {
    static const char *const binary[] = {"add",  "sub",  "mul",   "and",   "or",    "xor",
                                         "shl",  "rotl", "eq",    "shr_s", "shr_u", "lt_u",
                                         "le_s", "ne",   "div_u", "rem_u", "div_s", "rem_s"};
    static const char *const unary[] = {"clz", "ctz", "popcnt", "eqz", "extend8_s"};
    static const char *const contexts[] = {"", "x 200 lt_u given", "x y lt_s given",
                                           "x 3 and eqz given"};
    int constant = (int)random_below(random, 128) - 64;
    char disguised[48];
    (void)snprintf(disguised, sizeof disguised, "%d 100000 sub", constant + 100000);
    const char *operation = pick(random, binary, ARRAY_LENGTH(binary));
    bool constant_first = random_below(random, 3) == 0, wraps = random_below(random, 2) == 0;
    const char *extra = two_operations ? pick(random, unary, ARRAY_LENGTH(unary)) : "";
    (void)snprintf(words, capacity, "%s h %s x %s %s %s %s eq given h",
                   pick(random, contexts, ARRAY_LENGTH(contexts)), constant_first ? disguised : "",
                   wraps ? "" : extra, constant_first ? "" : disguised, operation,
                   wraps ? extra : "");
    return two_operations ? 6 : 5;
}

static synth_result search_planted(const synth_tools *tools, const char *words, uint32_t bytes,
                                   uint32_t methods) {
    synth_problem problem = test_problem(words);
    problem.byte_limit = bytes;
    problem.sign_extension = true;
    synth_budget budget = {50000000, (SYNTH_PRUNE_ALL & ~methods) | SYNTH_FOREIGN_OPERATIONS};
    synth_result result = synth_search(tools, &problem, budget);
    ck_assert_msg(result.found, "methods %#x lost the answer to %s", methods, words);
    return result;
}

START_TEST(pruning_keeps_a_planted_program) {
    test_random random = {5};
    synth_tools tools = test_synth_tools();
    for (uint32_t round = 0; round < 150; round++) {
        char words[160];
        uint32_t bytes = plant(&random, round % 4 != 0, words, sizeof words);
        (void)search_planted(&tools, words, bytes, SYNTH_PRUNE_ALL);
    }
    const counters *counts = tools.counters;
    ck_assert_uint_gt(counts->synth_pruned_known_bits, 0);
    ck_assert_uint_gt(counts->synth_pruned_ranges, 0);
    ck_assert_uint_gt(counts->synth_pruned_bivalent_bits, 0);
    ck_assert_uint_gt(counts->synth_pruned_forced_bits, 0);
    ck_assert_uint_gt(counts->synth_unprunable, 0);
}

START_TEST(each_method_alone_finds_the_same_cost_as_none) {
    test_random random = {6};
    synth_tools unpruned = test_synth_tools(), pruned = test_synth_tools();
    for (uint32_t round = 0; round < 10; round++) {
        char words[160];
        uint32_t bytes = plant(&random, false, words, sizeof words);
        ck_assert_int_eq(search_planted(&pruned, words, bytes, 1U << round % 5).cost.bytes,
                         search_planted(&unpruned, words, bytes, 0).cost.bytes);
    }
    ck_assert_uint_lt(pruned.counters->synth_solver_calls, unpruned.counters->synth_solver_calls);
}

/* Under h == x, h's bits are not required, although flipping one alone changes the outcome. */
START_TEST(required_bits_respect_conditions) {
    synth_problem problem = test_problem("x h eq given h 5 mul 7 mul");
    synth_tools tools = test_synth_tools();
    ck_assert_str_eq(solve(&problem), "local.get 1 i32.const 35 i32.mul");
    problem = test_problem("x y mul 77 add");
    (void)synth_search(&tools, &problem, ample);
    ck_assert_uint_gt(tools.counters->synth_pruned_required_bits, 0);
}

TEST_SUITE("synth_search", constants_are_not_drawn_from_a_pool,
           constants_come_from_the_solver_without_inversion,
           conditions_known_bits_and_demands_widen_the_choice, a_trap_stays_a_trap,
           values_at_hand_are_reused_at_their_price, a_second_use_costs_a_tee_and_a_get,
           the_objective_decides, several_goals_share_their_work,
           the_solver_refutes_what_samples_miss, a_split_bank_has_all_that_a_new_one_would,
           a_guess_learns_from_examples, a_result_does_not_depend_on_earlier_searches,
           exhaustive_only_with_the_budget_for_it, a_close_expression_is_built_on,
           pruning_keeps_a_planted_program, each_method_alone_finds_the_same_cost_as_none,
           required_bits_respect_conditions)
