/* Terms are kept whole down to their atoms: whatever is not a sum, a comparison or an
 * operation with a constant. Choices are atoms on a first try. Each atom becomes a free variable.
 * The facts that are assumed are those on the atoms of the claim and of what is known of the
 * counter, and on no others. */
#include "verify/linear_query.h"

#include "solver/arithmetic.h"
#include "solver/witness.h"
#include "verify/names.h"
#include "verify/slice.h"

/* A claim that is too hard has taken long, and is seldom the only one. */
enum { UNKNOWN_WEIGHT = 6 };
enum { FACT_LIMIT = 96, SCAN_LIMIT = 400, DEPTH_LIMIT = 24, ATOM_LIMIT = 64, GUARD_DEPTH = 5 };
enum { DIAGRAM_STEPS = 40000, ARITHMETIC_BUDGET = 30000, WITNESS_MOVES = 200, QUERY_STEPS = 100 };

typedef struct {
    term image;
    uint64_t atoms; /* a bit for each */
} abstraction;

typedef struct {
    term_table *terms;
    index_map places; /* by term: its abstraction, plus one */
    VECTOR(abstraction) known;
    unsigned atom_count;
    bool names_addresses, opens_choices;
    bool has_named, has_choice;
} abstractor;

static bool is_atom(const term_table *terms, const term_node *node) {
    bool is_bitwise = node->kind >= TERM_AND && node->kind <= TERM_SHR_S && node->width > 1;
    return node->kind <= TERM_POPCNT || term_is_costly(terms, node) ||
           (is_bitwise && !term_is_constant(terms, node->operands[1]));
}

/* The last bit stands for all the later atoms. */
static abstraction make_atom(abstractor *work, const term_node *node) {
    term_table *terms = work->terms;
    unsigned number = work->atom_count++;
    term image = term_variable(terms, node->width, make_name(NAME_CUT, number));
    image = term_with_constant(terms, TERM_AND, image, ~(node->zeros | node->ones));
    return (abstraction){term_with_constant(terms, TERM_OR, image, node->ones),
                         (uint64_t)1 << (number < ATOM_LIMIT ? number : ATOM_LIMIT - 1)};
}

static abstraction abstract(abstractor *work, term value, unsigned depth) {
    if (term_is_constant(work->terms, value))
        return (abstraction){value, 0};
    if (map_get(&work->places, value) != 0)
        return work->known.items[map_get(&work->places, value) - 1];
    term_node node = *term_at(work->terms, value);
    abstraction made = {0};
    bool is_closed_choice = node.kind == TERM_ITE && node.width > 1 && !work->opens_choices;
    work->has_choice |= is_closed_choice;
    if (depth == DEPTH_LIMIT || is_closed_choice || is_atom(work->terms, &node)) {
        made = make_atom(work, &node);
    } else {
        for (unsigned index = 0; index < 3; index++) {
            abstraction operand = abstract(work, node.operands[index], depth + 1);
            node.operands[index] = operand.image;
            made.atoms |= operand.atoms;
        }
        made.image = term_rebuild(work->terms, value, node.operands);
    }
    VECTOR_PUSH(work->terms->memory, &work->known, made);
    map_put(work->terms->memory, &work->places, value, work->known.count);
    return made;
}

/* The address of an array is often a long sum, each part of which may wrap. To make it one unknown,
 * its first atom is written as that unknown less the other parts. Every value of the atom is still
 * possible, since those parts are abstracted before it and without it. */
static void name_sum(abstractor *work, term sum) {
    term_table *terms = work->terms;
    uint64_t constant = 0;
    sum = split_constant(terms, sum, &constant);
    term first = sum;
    while (term_at(terms, first)->kind == TERM_ADD || term_at(terms, first)->kind == TERM_SUB)
        first = term_at(terms, first)->operands[0];
    term_node node = *term_at(terms, first);
    if (first == sum || node.kind == TERM_CONSTANT || !is_atom(terms, &node) ||
        map_get(&work->places, first) != 0)
        return;
    abstraction rest = abstract(work, term_binary(terms, TERM_SUB, sum, first), 0);
    if (map_get(&work->places, first) != 0)
        return;
    abstraction made = make_atom(work, &(term_node){.width = node.width});
    work->has_named = true;
    made.image = term_binary(terms, TERM_SUB, made.image, rest.image);
    VECTOR_PUSH(terms->memory, &work->known, made);
    map_put(terms->memory, &work->places, first, work->known.count);
}

/* Names the sums that a guard extends to 64 bits. Recursion is bounded by `depth`. */
static void name_addresses(abstractor *work, term guard, unsigned depth) {
    term_node node = *term_at(work->terms, guard);
    if (node.kind == TERM_ZERO_EXTEND && term_width(work->terms, node.operands[0]) == 32)
        name_sum(work, node.operands[0]);
    else if (depth > 0 && (node.kind == TERM_ADD || (node.width == 1 && node.kind > TERM_APPLY)))
        for (unsigned index = 0; index < 2; index++)
            name_addresses(work, node.operands[index], depth - 1);
}

/* Diagrams grow too large once an unknown is both added and shifted. Integers do not mind that. */
static solver_answer solve(query_context *queries, term condition) {
    if (witness_exists(queries->terms, queries->terms->memory, condition, WITNESS_MOVES))
        return SOLVER_SATISFIABLE;
    solver_answer answer =
        solver_check_by_diagram(queries->prover, queries->terms, condition, DIAGRAM_STEPS);
    return answer != SOLVER_UNKNOWN ? answer
                                    : solver_check_arithmetic(queries->prover, queries->terms,
                                                              condition, ARITHMETIC_BUDGET, NULL);
}

static bool is_refuted(query_context *queries, term condition) {
    if (term_is_constant(queries->terms, condition))
        return condition == TERM_FALSE;
    if (map_get(&queries->linear_answers, condition) == 0 && queries->budget > 0) {
        uint64_t before = queries->prover->statistics.effort;
        solver_answer answer = solve(queries, condition);
        int64_t effort = (int64_t)(queries->prover->statistics.effort - before);
        queries->budget -= answer == SOLVER_UNKNOWN ? UNKNOWN_WEIGHT * effort : effort / 2;
        map_put(queries->terms->memory, &queries->linear_answers, condition, answer + 1);
    }
    return map_get(&queries->linear_answers, condition) == SOLVER_UNSATISFIABLE + 1;
}

static term assume_within(term_table *terms, term condition, const abstraction *facts,
                          unsigned count, uint64_t atoms) {
    for (unsigned index = 0; index < count; index++)
        if ((facts[index].atoms & ~atoms) == 0)
            condition = term_and(terms, condition, facts[index].image);
    return condition;
}

/* Whether a fact is a part of a branch's condition, which may speak of other atoms too. */
static bool is_conjunct(const term_table *terms, const fact *known) {
    const fact *whole = known;
    for (unsigned seen = 0; whole != NULL && whole->origin == FACT_DERIVED && seen < 2; seen++)
        whole = whole->parent;
    const term_node *node = whole != NULL ? term_at(terms, whole->literal) : NULL;
    return node != NULL && node->kind == TERM_AND && whole->valid.base == TERM_NONE &&
           (node->operands[0] == known->literal || node->operands[1] == known->literal);
}

static bool proves(query_context *queries, abstractor *work, const fact *path, term claim,
                   term counter) {
    term_table *terms = queries->terms;
    unsigned scanned = 0;
    for (const fact *known = path; work->names_addresses && known != NULL && scanned++ < FACT_LIMIT;
         known = known->parent)
        if (known->valid.base == TERM_NONE && known->origin == FACT_SURVIVAL)
            name_addresses(work, known->literal, GUARD_DEPTH);
    abstraction goal = abstract(work, claim, 0);
    uint64_t trips = abstract(work, counter, 0).atoms;
    abstraction facts[FACT_LIMIT];
    unsigned count = 0;
    uint64_t atoms = goal.atoms;
    for (unsigned seen = 0; path != NULL && seen < SCAN_LIMIT && count < FACT_LIMIT;
         seen++, path = path->parent) {
        if (path->valid.base != TERM_NONE ||
            (path->origin == FACT_DERIVED && !is_conjunct(terms, path)))
            continue;
        facts[count] = abstract(work, path->literal, 0);
        if (path->origin == FACT_BRANCH && (facts[count].atoms & goal.atoms & trips) != 0)
            atoms |= facts[count].atoms;
        count++;
    }
    queries->steps += QUERY_STEPS + work->known.count;
    term refutation = term_not(terms, goal.image);
    if (is_refuted(queries, assume_within(terms, refutation, facts, count, atoms)))
        return true;
    /* An address that is in bounds has not wrapped. */
    for (uint32_t memory = 0; memory < queries->model->module->memories.count; memory++)
        atoms |= abstract(work, storage_size(queries->model, memory), 0).atoms;
    return is_refuted(queries, assume_within(terms, refutation, facts, count, atoms));
}

bool linear_query_proves(query_context *queries, const fact *path, term claim, term counter) {
    abstractor closed = {.terms = queries->terms, .names_addresses = counter != TERM_NONE};
    abstractor open = {.terms = queries->terms, .opens_choices = true};
    return proves(queries, &closed, path, claim, counter) ||
           ((closed.has_choice || closed.has_named) &&
            proves(queries, &open, path, claim, counter));
}
