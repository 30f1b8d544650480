/* Asks the solver about larger and larger slices, within the proof's budget. */
#include "verify/query.h"

#include "solver/arithmetic.h"
#include "solver/digits.h"
#include "solver/float_query.h"
#include "solver/floats.h"
#include "solver/witness.h"
#include "verify/slice.h"

enum { Z3_SLICE_LIMIT = 130, Z3_COSTLY_BITS = 128, WITNESS_MOVES = 100, QUERY_OVERHEAD = 2000 };
enum { QUICK_DIAGRAM_STEPS = 6000, DIAGRAM_STEPS = 30000 };
enum { ARITHMETIC_BUDGET = 60000, HASTY_BUDGET = 40000, FLOAT_EFFORT_SHARE = 8 };

static const slice_level levels[] = {
    {0, 0, true, false, false, false, 60, 0, 20000, false},
    {0, 1, true, false, false, true, 80, 80, 21000, false},
    {1, 1, true, false, false, false, 80, 80, 22000, false},
    {1, 1, false, false, false, false, 80, 40, 25000, false},
    {3, 2, false, true, false, false, 160, 150, 30000, false},
    {6, 3, false, true, true, false, 500, 500, 60000, false},
    {UINT8_MAX, 6, false, true, true, true, 6000, 2000, 250000, false},
};

static const slice_level float_level = {
    .depth = 1, .rounds = 1, .is_closed = true, .size = 40, .budget = 1000000, .floats = true};

/* Z3 seldom finishes on a large slice, and builds multipliers without counting the effort. */
static bool suits_z3(const query_context *queries) {
    unsigned costly_bits = 0;
    for (uint32_t place = 0; place < queries->members.count; place++) {
        term member = queries->members.items[place];
        const term_node *node = term_at(queries->terms, member);
        if (queries->marks.items[member].is_open && term_is_costly(queries->terms, node))
            costly_bits += node->width;
    }
    return queries->members.count < Z3_SLICE_LIMIT && costly_bits <= Z3_COSTLY_BITS;
}

/* Most products and quotients are the same on both sides, and have no bearing on the claim. */
static bool suits_arithmetic(const query_context *queries, term condition) {
    bool differs = queries->thorough;
    for (uint32_t place = 0; place < queries->members.count; place++) {
        term member = queries->members.items[place];
        term_kind kind = term_at(queries->terms, member)->kind;
        uint8_t sides = queries->marks.items[member].sides;
        differs |= kind >= TERM_MUL && kind <= TERM_REM_S && (sides == LEFT || sides == RIGHT);
    }
    return differs && arithmetic_suits(queries->terms, queries->terms->memory, condition);
}

/* A diagram that fails has taken a quarter of the time that Z3 would, and most do not fail. */
static solver_answer ask_solvers(query_context *queries, term condition, uint32_t budget,
                                 bool uses_z3) {
    solver *prover = queries->prover;
    term_table *terms = queries->terms;
    bool is_short = queries->is_hasty && !queries->has_unrolled;
    if (!uses_z3)
        return is_short ? solver_check_by_diagram(prover, terms, condition, QUICK_DIAGRAM_STEPS)
                        : solver_check_quickly(prover, terms, condition, budget);
    solver_answer answer = solver_check_by_diagram(prover, terms, condition, DIAGRAM_STEPS);
    if (answer == SOLVER_UNKNOWN && queries->is_tentative && queries->is_hasty)
        arena_fail(terms->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "it needs Z3");
    if (answer == SOLVER_UNKNOWN && suits_arithmetic(queries, condition))
        answer =
            solver_check_arithmetic(prover, terms, condition,
                                    queries->is_hasty ? HASTY_BUDGET / 2 : ARITHMETIC_BUDGET, NULL);
    if (answer != SOLVER_UNKNOWN)
        return answer;
    if (suits_z3(queries))
        return solver_check(prover, terms, condition,
                            is_short && budget > HASTY_BUDGET ? HASTY_BUDGET : budget, NULL);
    return is_short ? SOLVER_UNKNOWN : solver_check_quickly(prover, terms, condition, budget);
}

static solver_answer ask(query_context *queries, term condition, uint32_t budget, bool uses_z3) {
    queries->budget -= queries->members.count;
    if (witness_exists(queries->terms, queries->terms->memory, condition, WITNESS_MOVES))
        return SOLVER_SATISFIABLE;
    solver_statistics before = queries->prover->statistics;
    solver_answer answer = ask_solvers(queries, condition, budget, uses_z3);
    const solver_statistics *after = &queries->prover->statistics;
    int64_t effort = (int64_t)(after->effort - before.effort);
    queries->budget -= after->queries != before.queries ? effort + QUERY_OVERHEAD
                       : queries->is_impatient || (queries->is_hasty && !queries->has_unrolled)
                           ? effort
                           : effort / 4;
    return answer;
}

static bool is_unsatisfiable(query_context *queries, term condition, uint32_t budget,
                             bool uses_z3) {
    enum { PROVED = 1, REFUTED, NEEDS_Z3 }; /* a larger answer is the budget that was not enough */
    if (term_is_constant(queries->terms, condition))
        return condition == TERM_FALSE;
    uint32_t known = map_get(&queries->answers, condition);
    uint32_t strength = uses_z3 ? budget : NEEDS_Z3;
    if (known == PROVED || known == REFUTED || known >= strength || queries->budget <= 0)
        return known == PROVED;
    solver_answer answer = ask(queries, condition, budget, uses_z3);
    if (answer != SOLVER_UNKNOWN)
        strength = answer == SOLVER_UNSATISFIABLE ? PROVED : REFUTED;
    map_put(queries->terms->memory, &queries->answers, condition, strength);
    return answer == SOLVER_UNSATISFIABLE;
}

/* Z3 takes a hundred times as long as the other ways, so it is kept for the claims that are likely
 * to be true: those that are needed, and those that no search refutes even without facts. */
static bool deserves_z3(query_effort effort, size_t level) {
    return effort == QUERY_REQUIRED || (effort == QUERY_OPTIONAL && level <= 2);
}

static bool slices_prove(slice blank, term claim, term left, term right, query_effort effort) {
    static const uint8_t level_counts[] = {
        [QUERY_SPECULATIVE] = 4, [QUERY_OPTIONAL] = 5, [QUERY_REQUIRED] = ARRAY_LENGTH(levels)};
    query_context *queries = blank.queries;
    /* The largest slices wait until richer invariants, which may make them needless, have been
     * tried. */
    size_t count =
        level_counts[effort == QUERY_REQUIRED && !queries->thorough ? QUERY_OPTIONAL : effort];
    uint64_t unknowns = queries->prover->statistics.unknowns;
    for (size_t level = 0; level < count; level++) {
        slice_level chosen = levels[level];
        if (queries->has_unrolled && chosen.is_closed)
            chosen = (slice_level){chosen.depth, chosen.rounds, true, false,  false,
                                   false,        3000,          300,  250000, false};
        /* What was too hard for Z3 seldom gets easier in a larger slice. */
        bool is_hopeless = queries->is_hasty && !queries->thorough &&
                           queries->prover->statistics.unknowns != unknowns;
        slice cut = blank;
        cut.level = &chosen;
        if (is_unsatisfiable(queries, slice_refutation(&cut, claim, left, right), chosen.budget,
                             deserves_z3(effort, level) && !is_hopeless &&
                                 chosen.budget == levels[level].budget))
            return true;
    }
    return false;
}

static bool last_slice_has_floats(const query_context *queries) {
    for (uint32_t place = 0; place < queries->members.count; place++)
        if (term_float_opcode(term_at(queries->terms, queries->members.items[place])) != 0)
            return true;
    return false;
}

/* The laws of solver/floats.h cover the built-in rules. This is for other rewrites of floats, and
 * nearly always ends at a sample. */
static bool floats_prove(slice cut, term claim, term left, term right) {
    query_context *queries = cut.queries;
    if (queries->budget <= 0 || !last_slice_has_floats(queries))
        return false;
    cut.level = &float_level;
    term refutation = slice_refutation(&cut, claim, left, right);
    uint64_t before = queries->prover->statistics.effort;
    solver_answer answer =
        solver_check_floats(queries->prover, queries->terms, refutation,
                            queries->is_impatient ? HASTY_BUDGET : float_level.budget, NULL);
    queries->budget -= (int64_t)(queries->prover->statistics.effort - before) /
                       (queries->is_impatient ? 1 : FLOAT_EFFORT_SHARE);
    return answer == SOLVER_UNSATISFIABLE;
}

static bool is_long_multiplication(term_table *terms, term claim) {
    const term_node *equality = term_at(terms, claim);
    return equality->kind == TERM_EQ && term_width(terms, equality->operands[0]) == 64 &&
           digits_prove_equal(terms, terms->memory, equality->operands[0], equality->operands[1]);
}

bool query_proves(query_context *queries, const fact *path, term claim, term left, term right,
                  query_effort effort) {
    if (path_is_impossible(path))
        return true;
    claim = path_reduce(queries->paths, path, claim);
    if (term_is_constant(queries->terms, claim) || effort == QUERY_SYNTACTIC)
        return claim == TERM_TRUE;
    if (is_long_multiplication(queries->terms, claim))
        return true;
    range_finder ranges;
    ranges_start(&ranges, queries->paths, path);
    arc truth = ranges_find(&ranges, claim);
    slice blank = {.queries = queries,
                   .terms = queries->terms,
                   .path = path,
                   .ranges = &ranges,
                   .in_range = TERM_TRUE};
    bool proved = truth.span == 0
                      ? truth.low == 1
                      : slices_prove(blank, claim, left, right, effort) ||
                            (effort >= QUERY_OPTIONAL && floats_prove(blank, claim, left, right));
    queries->steps += ranges.steps;
    return proved;
}
