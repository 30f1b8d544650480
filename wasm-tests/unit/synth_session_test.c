/* Canonical bytes, decoding what cannot be trusted, and solving each problem once. */
#include "problems.h"
#include "synth/encoding.h"
#include "synth/session.h"

#include <string.h>

static const synth_budget budget = {.ticks = 20000};

static synth_problem canonical(const char *words) {
    synth_problem problem = test_problem(words);
    synth_id *origins = NULL;
    return synth_canonicalize(test_arena(), &problem, &origins);
}

static byte_span key_of(const synth_problem *problem) {
    byte_vector bytes = {0};
    synth_encode_problem(test_arena(), &bytes, problem, budget);
    return (byte_span){bytes.items, bytes.count};
}

static bool same_key(const char *first, const char *second) {
    synth_problem one = canonical(first), other = canonical(second);
    byte_span keys[] = {key_of(&one), key_of(&other)};
    return keys[0].size == keys[1].size && memcmp(keys[0].data, keys[1].data, keys[0].size) == 0;
}

START_TEST(equal_fragments_have_equal_bytes) {
    ck_assert(same_key("x 5 add y mul", "z 5 y add mul"));
    ck_assert(same_key("x 5 lt_u", "5 y gt_u"));
    ck_assert(same_key("x 1 add x 1 add mul", "1 y add y 1 add mul"));
    ck_assert(!same_key("x 5 sub", "5 x sub"));
    ck_assert(!same_key("x y add", "x x add"));
    ck_assert(!same_key("x 5 add", "x given x 5 add"));
}

static const char *const rich =
    "x y lt_u given X i32.wrap_i64 y div_s x 300 add x select X -9L i64.or";

START_TEST(a_problem_survives_its_bytes_and_no_truncation_does) {
    synth_problem problem = canonical(rich), again;
    synth_budget read;
    byte_span key = key_of(&problem);
    arena *memory = test_arena();
    ck_assert(synth_decode_problem(memory, key, &again, &read));
    ck_assert_uint_eq(read.ticks, budget.ticks);
    ck_assert_uint_eq(again.trap, problem.trap);
    ck_assert_uint_eq(again.goal_count, 2);
    for (size_t size = 0; size < key.size; size++)
        ck_assert(!synth_decode_problem(memory, (byte_span){key.data, size}, &again, &read));
}

/* Whatever still decodes must be safe to search. */
START_TEST(damaged_problems_are_refused_or_harmless) {
    synth_problem problem = canonical(rich), damaged;
    byte_span key = key_of(&problem);
    synth_tools tools = test_synth_tools();
    test_random random = {7};
    uint32_t accepted = 0, rounds = 3000;
    for (uint32_t round = 0; round < rounds; round++) {
        uint8_t *bytes = arena_copy(tools.memory, key.data, key.size);
        bytes[random_below(&random, (uint32_t)key.size)] ^=
            (uint8_t)(1 + random_below(&random, 255));
        synth_budget read;
        if (synth_decode_problem(tools.memory, (byte_span){bytes, key.size}, &damaged, &read) &&
            accepted++ % 4 == 0)
            (void)synth_guess(&tools, &damaged, (synth_budget){.ticks = 2000}, NULL, 0);
    }
    ck_assert_uint_gt(accepted, 0);
    ck_assert_uint_lt(accepted, rounds / 2);
}

START_TEST(no_damaged_result_is_proved) {
    synth_problem problem = canonical("x 3 mul y add x add");
    synth_tools tools = test_synth_tools();
    synth_result result = synth_search(&tools, &problem, budget), damaged;
    byte_vector bytes = {0};
    synth_encode_result(tools.memory, &bytes, &problem, &result);
    byte_span span = {bytes.items, bytes.count};
    ck_assert(synth_decode_result(tools.memory, span, &problem, &damaged));
    ck_assert(synth_prove(&tools, &problem, &damaged, budget));
    ck_assert_int_eq(damaged.cost.bytes, 8);
    /* The first byte holds flags, and the higher bits of a shift count mean nothing. */
    for (uint32_t bit = 8; bit < 8 * bytes.count; bit += bit % 8 == 4 ? 4 : 1) {
        bytes.items[bit / 8] ^= (uint8_t)(1 << bit % 8);
        bool same_program = synth_decode_result(tools.memory, span, &problem, &damaged) &&
                            synth_prove(&tools, &problem, &damaged, budget);
        ck_assert_msg(!same_program, "bit %u", bit);
        bytes.items[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
}

START_TEST(a_result_may_not_use_what_dies) {
    synth_problem problem = canonical("x 3 mul");
    synth_result cheat = {.found = true, .outputs = {problem.goals[0].node}};
    byte_vector bytes = {0};
    synth_encode_result(test_arena(), &bytes, &problem, &cheat);
    ck_assert(!synth_decode_result(test_arena(), (byte_span){bytes.items, bytes.count}, &problem,
                                   &cheat));
}

typedef struct {
    byte_vector value;
    uint32_t saves, sightings;
} one_slot;

static bool load(void *state, arena *memory, byte_span key, byte_vector *value) {
    const one_slot *slot = state;
    (void)key;
    bytes_append(memory, value, slot->value.items, slot->value.count);
    return slot->value.count > 0;
}

static void save(void *state, byte_span key, byte_span value) {
    one_slot *slot = state;
    (void)key;
    slot->value.count = 0;
    slot->saves++;
    bytes_append(test_arena(), &slot->value, value.data, value.size);
}

static void observe(void *state, byte_span key, const synth_problem *problem,
                    const synth_result *result) {
    ((one_slot *)state)->sightings += result->found && key.size == key_of(problem).size;
}

/* Solves the problem twice in a new session, and returns what that took. */
static counters solve_twice(one_slot *slot, const char *words, uint64_t constant) {
    synthesis_session *session = synth_session_create();
    synth_session_set_store(session, (synth_store){slot, load, save});
    synth_session_set_observer(session, (synth_observer){slot, observe});
    synth_problem problem = canonical(words);
    synth_tools tools = test_synth_tools();
    for (uint32_t time = 0; time < 2; time++) {
        synth_result result = synth_session_solve(session, &tools, &problem, budget, NULL);
        ck_assert_uint_eq(result.nodes.count, 2);
        ck_assert_uint_eq(result.nodes.items[0].bits, constant);
    }
    synth_session_destroy(session);
    return *tools.counters;
}

START_TEST(a_problem_is_searched_once_and_a_store_is_not_believed) {
    one_slot slot = {0};
    ck_assert_uint_eq(solve_twice(&slot, "x 3 add 4 add", 7).synth_searches, 1);
    ck_assert_uint_eq(slot.sightings, 2);
    ck_assert_uint_eq(solve_twice(&slot, "x 3 add 4 add", 7).synth_searches, 0);
    ck_assert_uint_eq(slot.saves, 1);
    ck_assert_uint_eq(solve_twice(&slot, "x 3 add 5 add", 8).synth_store_rejects, 1);
}

/* What an account has left after meeting one problem twice in a new session. */
static uint64_t ticks_left_after(one_slot *slot, uint64_t ticks) {
    synthesis_session *session = synth_session_create();
    synth_session_set_store(session, (synth_store){slot, load, save});
    synth_problem problem = canonical("x 3 mul y add x add");
    synth_tools tools = test_synth_tools();
    synth_account account = {.memory = test_arena(), .ticks_left = ticks};
    (void)synth_session_solve(session, &tools, &problem, budget, &account);
    uint64_t left = account.ticks_left;
    (void)synth_session_solve(session, &tools, &problem, budget, &account);
    ck_assert_uint_eq(account.ticks_left, left);
    synth_session_destroy(session);
    return left;
}

START_TEST(a_stored_result_costs_what_its_search_did) {
    one_slot slot = {0};
    uint64_t searched = ticks_left_after(&slot, UINT32_MAX);
    ck_assert_uint_lt(searched, UINT32_MAX);
    ck_assert_uint_eq(ticks_left_after(&slot, UINT32_MAX), searched);
    ck_assert_uint_eq(slot.saves, 1);
    ck_assert_uint_eq(ticks_left_after(&slot, 1), 0);
}

TEST_SUITE("synth_session", a_stored_result_costs_what_its_search_did,
           equal_fragments_have_equal_bytes, a_problem_survives_its_bytes_and_no_truncation_does,
           damaged_problems_are_refused_or_harmless, no_damaged_result_is_proved,
           a_result_may_not_use_what_dies, a_problem_is_searched_once_and_a_store_is_not_believed)
