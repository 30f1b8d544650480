/* What the checker concludes from a path, without a solver, is true of every run that takes it. */
#include "solver/node.h"
#include "terms.h"
#include "verify/ranges.h"
#include "verify/reconcile.h"

enum { SMALL_WIDTH = 3, SMALL_MASK = 7, SMALL_ARCS = 64, FACTS = 10 };

static arc small_arc(unsigned number) {
    return (arc){number & SMALL_MASK, number >> SMALL_WIDTH, SMALL_MASK};
}

static void check_pair(const term_table *terms, term_node node, arc left, arc right) {
    arc result = arc_compute(&node, left, right);
    for (uint64_t first = 0; first <= SMALL_MASK; first++) {
        for (uint64_t second = 0; arc_has(left, first) && second <= SMALL_MASK; second++) {
            uint64_t value = term_compute(terms, &node, (uint64_t[]){first, second, 0});
            if (arc_has(right, second) && !arc_has(result, value))
                ck_abort_msg("kind %u loses %u", node.kind, (unsigned)value);
        }
    }
}

START_TEST(operations_lose_no_value_of_any_small_arcs) {
    term_table *terms = term_table_create(test_arena());
    term x = term_variable(terms, SMALL_WIDTH, 0);
    for (unsigned kind = TERM_CLZ; kind <= TERM_LT_S; kind++) {
        term_node node = {
            .kind = (uint8_t)kind, .width = kind < TERM_EQ ? SMALL_WIDTH : 1, .operands = {x, x}};
        for (unsigned pair = 0; pair < SMALL_ARCS * SMALL_ARCS; pair++)
            check_pair(terms, node, small_arc(pair % SMALL_ARCS), small_arc(pair / SMALL_ARCS));
    }
}
END_TEST

START_TEST(set_operations_are_right_for_all_small_arcs) {
    for (unsigned pair = 0; pair < SMALL_ARCS * SMALL_ARCS; pair++) {
        arc left = small_arc(pair % SMALL_ARCS), right = small_arc(pair / SMALL_ARCS);
        bool overlap = false, includes = true, sound = true;
        for (uint64_t number = 0; number <= SMALL_MASK; number++) {
            bool in_left = arc_has(left, number), in_right = arc_has(right, number);
            overlap |= in_left && in_right;
            includes &= in_left || !in_right;
            sound &= !(in_left && in_right) || arc_has(arc_meet(left, right), number);
            sound &= !(in_left || in_right) || arc_has(arc_join(left, right), number);
        }
        ck_assert(sound && overlap == arcs_overlap(left, right) &&
                  includes == arc_includes(left, right));
    }
}
END_TEST

/* The run is one lane of the pool's simulation. */
typedef struct {
    term_pool pool;
    unsigned lane;
    path_index paths;
    const fact *path;
} run;

static uint64_t value_in(const run *taken, term value) {
    return simulation_values(taken->pool.lanes, value)[taken->lane];
}

static term any_term(run *taken) {
    return taken->pool.items[random_below(&taken->pool.random, taken->pool.count)].built;
}

/* With another term, or with a constant near its value. */
static term any_comparison(run *taken) {
    term_table *terms = taken->pool.terms;
    term left = any_term(taken), right = any_term(taken);
    unsigned width = term_width(terms, left);
    if (term_width(terms, right) != width || random_below(&taken->pool.random, 2) == 0)
        right = term_constant(terms, width,
                              value_in(taken, left) + random_below(&taken->pool.random, 9) - 4);
    return term_binary(terms, (term_kind)(TERM_EQ + random_below(&taken->pool.random, 3)), left,
                       right);
}

static void take_path(run *taken) {
    taken->lane = random_below(&taken->pool.random, SIMULATION_LANES);
    taken->paths = (path_index){.terms = taken->pool.terms};
    taken->path = NULL;
    for (unsigned count = random_below(&taken->pool.random, FACTS); count > 0; count--) {
        term condition = any_comparison(taken);
        if (value_in(taken, condition) == 0)
            condition = term_not(taken->pool.terms, condition);
        taken->path = path_assume(&taken->paths, taken->path, condition, FACT_BRANCH);
    }
    if (path_is_impossible(taken->path))
        ck_abort_msg("a path that a run takes is called impossible");
}

static void check_conclusions(run *taken, range_finder *finder, term subject) {
    uint64_t value = value_in(taken, subject);
    interval range = path_range(&taken->paths, taken->path, subject);
    term condition = any_comparison(taken);
    if (!arc_has(ranges_find(finder, subject), value) || value < range.min || value > range.max ||
        value_in(taken, path_value(&taken->paths, taken->path, subject)) != value ||
        value_in(taken, path_reduce(&taken->paths, taken->path, condition)) !=
            value_in(taken, condition))
        ck_abort_msg("a wrong conclusion about a term of kind %u",
                     term_at(taken->pool.terms, subject)->kind);
}

/* Returns how many parts were found equal. */
static unsigned check_reconciling(run *taken, solver *prover) {
    query_context queries = {
        .terms = taken->pool.terms, .prover = prover, .paths = &taken->paths, .budget = 1000};
    term before[2] = {any_term(taken), any_term(taken)};
    term after[2] = {before[0], before[1]};
    equal_parts found = {0};
    reconcile(&queries, taken->path, after, QUERY_SPECULATIVE, &found);
    bool sound = value_in(taken, before[0]) == value_in(taken, after[0]) &&
                 value_in(taken, before[1]) == value_in(taken, after[1]);
    for (unsigned index = 0; index < found.count; index++)
        sound &= value_in(taken, found.pairs[index][0]) == value_in(taken, found.pairs[index][1]);
    term claim = any_comparison(taken);
    if (!sound ||
        (value_in(taken, claim) == 0 &&
         query_proves(&queries, taken->path, claim, TERM_NONE, TERM_NONE, QUERY_SPECULATIVE)))
        ck_abort_msg("something false was proved");
    return found.count;
}

START_TEST(conclusions_hold_of_a_run_on_the_path) {
    static const unsigned widths[][2] = {{3, 2}, {4, 2}, {5, 3}, {8, 4}, {32, 8}, {64, 32}};
    arena *memory = test_arena();
    run *taken = ARENA_NEW(test_arena(), run);
    solver prover = {0};
    unsigned equalities = 0;
    for (unsigned round = 0; round < 4000; round++) {
        const unsigned *pair = widths[round % ARRAY_LENGTH(widths)];
        term_pool_fill(&taken->pool, memory, pair[0], pair[1]);
        take_path(taken);
        range_finder finder;
        ranges_start(&finder, &taken->paths, taken->path);
        for (unsigned index = 0; index < taken->pool.count; index++)
            check_conclusions(taken, &finder, any_term(taken));
        for (unsigned tries = 0; tries < 4; tries++)
            equalities += check_reconciling(taken, &prover);
        arena_rewind(memory, (arena_mark){0});
    }
    solver_reset(&prover);
    ck_assert_uint_gt(equalities, 100);
}
END_TEST

TEST_SUITE("ranges", operations_lose_no_value_of_any_small_arcs,
           set_operations_are_right_for_all_small_arcs, conclusions_hold_of_a_run_on_the_path)
