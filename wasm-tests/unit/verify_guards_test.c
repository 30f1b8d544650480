/* Vector code behind guards, and stores in other pieces. Each pair that is proved has mutants that
 * differ from it in one number or one order, on inputs that a replay would hardly find. */
#include "modules.h"
#include "support/text.h"
#include "verify/prove.h"

typedef struct {
    const char *name;
    int slack;     /* bytes that the bounds guard lets through past the end */
    int distance;  /* the least by which the destination may be above the source */
    int least;     /* trips, for the vector loop to be entered */
    int page_bits; /* in the guard's idea of a page */
    int step;      /* of the source, in a vector trip */
    bool is_proved;
} guard_case;

static const guard_case guard_cases[] = {
    {"exact guards", 0, 16, 4, 16, 16, true},
    {"a byte past the end", 1, 16, 4, 16, 16, false},
    {"an overlap of a byte", 0, 15, 4, 16, 16, false},
    {"pages that are too large", 0, 16, 4, 17, 16, false},
    /* The rest are about loops alone. */
    {"no trip to make", 0, 16, 0, 16, 16, false},
    {"a wrong step", 0, 16, 4, 16, 12, false},
};

enum { BLOCK_CASES = 4 };

static function_source function_of(const char *body) {
    byte_vector text = {0};
    text_append(test_arena(), &text,
                "(module (memory 1) (func (param $to i32) (param $from i32) (param $n i32)"
                " (local $left i32) %s))",
                body);
    const wasm_module *module = test_module(text_string(test_arena(), &text));
    return (function_source){module, 0, module->functions.items[0].body};
}

static bool is_proved(const char *first, byte_vector *second, uint32_t effort) {
    settings chosen = settings_default();
    chosen.effort = effort;
    solver prover = {0};
    proof_request request = {
        .functions = {function_of(first), function_of(text_string(test_arena(), second))},
        .settings = &chosen};
    bool proved = prove_equal(test_arena(), &prover, &request).proved;
    solver_reset(&prover);
    return proved;
}

/* Leaves the innermost block unless $left words can be handled four at a time. */
static void put_guards(byte_vector *out, const guard_case *tried) {
    static const char *const streams[] = {"$to", "$from"};
    for (size_t index = 0; index < ARRAY_LENGTH(streams); index++)
        text_append(test_arena(), out,
                    "(br_if 0 (i64.gt_u (i64.add (i64.extend_i32_u (local.get %s))"
                    " (i64.sub (i64.shl (i64.extend_i32_u (local.get $left)) (i64.const 2))"
                    " (i64.const %d))) (i64.shl (i64.extend_i32_u (memory.size)) (i64.const %d))))",
                    streams[index], tried->slack, tried->page_bits);
    text_append(test_arena(), out,
                "(br_if 0 (i32.lt_u (i32.sub (i32.sub (local.get $to) (local.get $from))"
                " (i32.const 1)) (i32.const %d)))",
                tried->distance - 1);
}

#define WORD(offset)                                \
    "(i32.store offset=" #offset " (local.get $to)" \
    " (i32.mul (i32.load offset=" #offset " (local.get $from)) (i32.const 7)))"
#define FOUR_WORDS                                                                       \
    "(v128.store (local.get $to) (i32x4.mul (v128.load (local.get $from)) (i32x4.splat " \
    "(i32.const 7))))"
#define MOVE(name, by) "(local.set $" #name " (i32.add (local.get $" #name ") (i32.const " by ")))"

START_TEST(a_guarded_block_is_proved_only_with_enough_guards) {
    static const char scalar[] = WORD(0) WORD(4) WORD(8) WORD(12);
    const guard_case *tried = &guard_cases[_i];
    byte_vector text = {0};
    text_append(test_arena(), &text, "(local.set $left (i32.const 4)) (block ");
    put_guards(&text, tried);
    text_append(test_arena(), &text, FOUR_WORDS " (return)) %s", scalar);
    ck_assert_msg(is_proved(scalar, &text, 100) == tried->is_proved, "%s", tried->name);
}
END_TEST

START_TEST(a_vector_loop_is_proved_only_with_enough_guards) {
    static const char scalar[] =
        "(loop " WORD(0) MOVE(to, "4") MOVE(from, "4") MOVE(n, "-1") "(br_if 0 (local.get $n)))";
    const guard_case *tried = &guard_cases[_i];
    byte_vector text = {0};
    text_append(
        test_arena(), &text,
        "(block (br_if 0 (i32.lt_u (local.tee $left (i32.and (local.get $n) (i32.const -4)))"
        " (i32.const %d)))",
        tried->least);
    put_guards(&text, tried);
    text_append(
        test_arena(), &text,
        "(loop " FOUR_WORDS MOVE(to, "16") MOVE(from, "%d") MOVE(n, "-4") MOVE(
            left,
            "-4") "(br_if 0 (local.get $left))) (if (i32.eqz (local.get $n)) (then (return)))) %s",
        tried->step, scalar);
    ck_assert_msg(is_proved(scalar, &text, 100) == tried->is_proved, "%s", tried->name);
}
END_TEST

/* Loads from one of two places, and stores after the merge. */
#define MERGED_LOAD(load, offset)                                                     \
    "(local.get $to) (if (result i32) (local.get $n) (then (" load " offset=" #offset \
    " (local.get $from))) (else (" load " offset=" #offset " (local.get $to))))"

static bool bytes_are_proved_a_half_word(const char *stores) {
    byte_vector text = {0};
    text_append(test_arena(), &text, "%s %s",
                MERGED_LOAD("i32.load8_u", 0) MERGED_LOAD("i32.load8_u", 1), stores);
    return is_proved(MERGED_LOAD("i32.load16_u", 0) "(i32.store16)", &text, 100);
}

START_TEST(merged_loads_are_compared_by_their_bytes) {
    ck_assert(bytes_are_proved_a_half_word("(i32.store8 offset=1) (i32.store8)"));
    ck_assert(!bytes_are_proved_a_half_word("(i32.store8 offset=1) (i32.store8 offset=1)"));
}
END_TEST

/* Follows links from $to for as long as they pass `test` against $n. */
#define CHAIN(test, check)                                                                \
    "(if (i32.lt_u (local.get $to) (local.get $n)) (then (loop " check " (br_if 0 (" test \
    " (local.tee $to (i32.load (local.get $to))) (local.get $n))))))"
#define BOUNDS_CHECK "(if (i32.ge_u (local.get $to) (local.get $n)) (then (unreachable)))"

START_TEST(a_bounds_check_goes_only_if_every_trip_passes_it) {
    byte_vector strict = {0}, lax = {0};
    text_append(test_arena(), &strict, CHAIN("i32.lt_u", ""));
    text_append(test_arena(), &lax, CHAIN("i32.le_u", ""));
    ck_assert(is_proved(CHAIN("i32.lt_u", BOUNDS_CHECK), &strict, 100));
    ck_assert(!is_proved(CHAIN("i32.le_u", BOUNDS_CHECK), &lax, 100));
}
END_TEST

#define COPY(size) "(memory.copy (local.get $to) (local.get $from) (i32.const " size "))"

/* The specification's copy reads all its bytes, and traps if it must, before it writes one. So it
 * is loads of single bytes, then their stores from the last one down. */
static bool copy_is_proved_bytewise(int size, bool descends) {
    byte_vector first = {0}, text = {0};
    text_append(test_arena(), &first, COPY("%d"), size);
    text_append(test_arena(), &text,
                "(if (i32.lt_s (i32.or (local.get $to) (local.get $from)) (i32.const 0))"
                " (then " COPY("%d") " (return))) (drop (i32.load8_u offset=%d (local.get $from)))",
                size, size - 1);
    for (int byte = 0; byte < size; byte++)
        text_append(test_arena(), &text,
                    "(local.get $to) (i32.load8_u offset=%d (local.get $from))",
                    descends ? byte : size - 1 - byte);
    for (int byte = size; byte-- > 0;)
        text_append(test_arena(), &text, "(i32.store8 offset=%d)",
                    descends ? byte : size - 1 - byte);
    return is_proved(text_string(test_arena(), &first), &text, descends ? 1000 : 100);
}

/* The checker gets there by way of the pieces in verify/copies.c, which this therefore proves. */
START_TEST(a_short_copy_is_its_bytes) {
    ck_assert(copy_is_proved_bytewise(_i, true));
    if (_i == 2 || _i == 9)
        ck_assert(!copy_is_proved_bytewise(_i, false));
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = suite_create("verify_guards");
    TCase *pairs = tcase_create("pairs");
    tcase_set_timeout(pairs, 120);
    tcase_add_loop_test(pairs, a_guarded_block_is_proved_only_with_enough_guards, 0, BLOCK_CASES);
    tcase_add_loop_test(pairs, a_vector_loop_is_proved_only_with_enough_guards, 0,
                        (int)ARRAY_LENGTH(guard_cases));
    tcase_add_loop_test(pairs, a_short_copy_is_its_bytes, 1, 17);
    tcase_add_test(pairs, merged_loads_are_compared_by_their_bytes);
    tcase_add_test(pairs, a_bounds_check_goes_only_if_every_trip_passes_it);
    suite_add_tcase(suite, pairs);
    return suite;
}
