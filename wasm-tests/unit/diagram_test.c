/* Decision diagrams, against the evaluation of terms on every input. */
#include "solver/diagram.h"
#include "testing.h"

static term random_term(term_table *terms, test_random *random, const term *leaves,
                        unsigned depth) {
    unsigned width = term_width(terms, leaves[0]);
    if (depth == 0)
        return random_below(random, 3) == 0 ? term_constant(terms, width, random_edgy(random))
                                            : leaves[random_below(random, 2)];
    term left = random_term(terms, random, leaves, depth - 1);
    term right = random_term(terms, random, leaves, random_below(random, depth));
    term_kind kind = TERM_CLZ + random_below(random, TERM_SIGN_EXTEND - TERM_CLZ + 1);
    unsigned cut = 1 + random_below(random, width - 1);
    term high = term_extract(terms, left, cut, width - cut);
    if (kind <= TERM_POPCNT)
        return term_unary(terms, kind, left);
    if (kind <= TERM_SHR_S)
        return term_binary(terms, kind, left, right);
    if (kind <= TERM_LT_S)
        return term_ite(terms, term_binary(terms, kind, left, right), leaves[1], left);
    if (kind <= TERM_CONCAT)
        return term_concat(terms, term_extract(terms, right, 0, cut), high);
    return kind == TERM_ZERO_EXTEND ? term_zero_extend(terms, high, width)
                                    : term_sign_extend(terms, high, width);
}

/* At this input the diagram must allow the value that the evaluator gives, and no other. */
static void check_input(diagram *decisions, term_table *terms, const term *leaves, term value,
                        uint64_t first, uint64_t second) {
    term_binding bindings[] = {{leaves[0], first}, {leaves[1], second}};
    uint64_t expected = term_evaluate(terms, &(term_model){bindings, 2, 2}, value);
    term at_input = term_and(terms, term_with_constant(terms, TERM_EQ, leaves[0], first),
                             term_with_constant(terms, TERM_EQ, leaves[1], second));
    term wrong = term_not(terms, term_with_constant(terms, TERM_EQ, value, expected));
    uint64_t budget = 1000000;
    if (diagram_check(decisions, term_and(terms, at_input, wrong), &budget, NULL) !=
        SOLVER_UNSATISFIABLE)
        ck_abort_msg("term %u is wrong at %u, %u", value, (unsigned)first, (unsigned)second);
    term_model model = {0};
    if (diagram_check(decisions, wrong, &budget, &model) == SOLVER_SATISFIABLE &&
        term_evaluate(terms, &model, wrong) != 1)
        ck_abort_msg("a model of term %u is none", wrong);
}

START_TEST(random_terms_mean_what_they_evaluate_to) {
    test_random random = {5};
    arena *memory = test_arena();
    for (unsigned round = 0; round < 900; round++) {
        arena_mark mark = arena_position(memory);
        term_table *terms = term_table_create(memory);
        unsigned width = 2 + round % 3;
        term leaves[] = {term_variable(terms, width, 0), term_variable(terms, width, 1)};
        term value = random_term(terms, &random, leaves, 1 + round % 4);
        diagram *decisions = diagram_create(memory, terms);
        for (uint64_t input = 0; input < (uint64_t)1 << 2 * width; input++)
            check_input(decisions, terms, leaves, value, input >> width, input & term_mask(width));
        arena_rewind(memory, mark);
    }
}
END_TEST

static solver_answer check_clearing_count(unsigned rounds, uint64_t budget) {
    term_table *terms = term_table_create(test_arena());
    term input = term_variable(terms, 64, 0);
    term rest = input;
    term count = term_constant(terms, 64, 0);
    for (unsigned round = 1; round <= rounds; round++) {
        count = term_ite(terms, term_nonzero(terms, rest), term_constant(terms, 64, round), count);
        rest = term_and(terms, rest, term_with_constant(terms, TERM_SUB, rest, 1));
    }
    term wrong = term_differs(terms, count, term_unary(terms, TERM_POPCNT, input));
    return diagram_check(diagram_create(terms->memory, terms), wrong, &budget, NULL);
}

START_TEST(clearing_the_lowest_bit_counts_the_ones) {
    ck_assert_int_eq(check_clearing_count(64, 1000000), SOLVER_UNSATISFIABLE);
    ck_assert_int_eq(check_clearing_count(63, 1000000), SOLVER_SATISFIABLE);
    ck_assert_int_eq(check_clearing_count(64, 1000), SOLVER_UNKNOWN);
}
END_TEST

START_TEST(an_uninterpreted_function_gives_no_model) {
    term_table *terms = term_table_create(test_arena());
    term call = term_apply(terms, 8, 0, term_variable(terms, 8, 0), TERM_NONE, TERM_NONE);
    uint64_t budget = 1000;
    ck_assert_int_eq(diagram_check(diagram_create(terms->memory, terms), term_nonzero(terms, call),
                                   &budget, NULL),
                     SOLVER_UNKNOWN);
}
END_TEST

TEST_SUITE("diagram", random_terms_mean_what_they_evaluate_to,
           clearing_the_lowest_bit_counts_the_ones, an_uninterpreted_function_gives_no_model)
