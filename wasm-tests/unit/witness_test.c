/* The local search finds inputs that random ones miss, and never one that does not exist. */
#include "solver/witness.h"
#include "testing.h"

enum { MOVES = 300 };

static term is(term_table *terms, term value, uint64_t constant) {
    return term_with_constant(terms, TERM_EQ, value, constant);
}

START_TEST(passes_several_equality_tests) {
    term_table *terms = term_table_create(test_arena());
    term x = term_variable(terms, 32, 1), y = term_variable(terms, 32, 2);
    term z = term_variable(terms, 32, 3);
    term mixed =
        term_binary(terms, TERM_XOR, term_with_constant(terms, TERM_MUL, x, 2654435761U), y);
    term condition = term_and(terms, is(terms, mixed, 0x12345678), is(terms, y, 0x9abcdef0));
    condition = term_and(terms, condition,
                         term_equal(terms, z, term_with_constant(terms, TERM_SHR_U, x, 7)));
    ck_assert(witness_exists(terms, test_arena(), condition, MOVES));
}
END_TEST

START_TEST(finds_a_narrow_range) {
    term_table *terms = term_table_create(test_arena());
    term x = term_variable(terms, 64, 1), y = term_variable(terms, 64, 2);
    term gap = term_with_constant(terms, TERM_SUB, term_binary(terms, TERM_SUB, x, y), 1000000007);
    term condition = term_and(terms, term_with_constant(terms, TERM_LT_U, gap, 3),
                              term_binary(terms, TERM_LT_S, y, x));
    ck_assert(witness_exists(terms, test_arena(), condition, MOVES));
}
END_TEST

START_TEST(finds_nothing_in_a_contradiction) {
    term_table *terms = term_table_create(test_arena());
    term x = term_variable(terms, 32, 1), y = term_variable(terms, 32, 2);
    term z = term_variable(terms, 32, 3);
    term cycle =
        term_and(terms, term_binary(terms, TERM_LT_U, x, y), term_binary(terms, TERM_LT_U, y, z));
    ck_assert(witness_exists(terms, test_arena(), cycle, MOVES));
    cycle = term_and(terms, cycle, term_binary(terms, TERM_LT_U, z, x));
    ck_assert(!witness_exists(terms, test_arena(), cycle, MOVES));
}
END_TEST

TEST_SUITE("witness", passes_several_equality_tests, finds_a_narrow_range,
           finds_nothing_in_a_contradiction)
