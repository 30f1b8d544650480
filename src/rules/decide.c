/* Case splitting. Each case is the condition with a term replaced, together with the equation that
 * justifies the replacement, and the cases of a split cover every possibility. Products and
 * quotients go to the prover for integers first, and so do ranges that diagrams cannot settle. */
#include "rules/decide.h"

#include "solver/arithmetic.h"
#include "solver/diagram.h"
#include "solver/direct.h"
#include "support/map.h"

enum { GLANCE_STEPS = 3000, CASE_STEPS = 20000, DIAGRAM_STEPS = 100000 };
enum { ARITHMETIC_BUDGET = 500000, ARITHMETIC_SHARE = 50 };
enum { DIAGRAM_STEPS_PER_UNIT = 8, CASE_COST = 50, GLANCE_BUDGET = 5000, SPLIT_DEPTH_LIMIT = 3 };

typedef struct {
    solver *prover;
    term_table *terms;
    arena scratch;
    int64_t budget;
    term_model *model;
    bool divides;
    bool is_linear; /* the rule only adds and compares */
} rule_decision;

/* `condition` where `old` is `replacement`. */
static term assume_equal(rule_decision *work, term condition, term old, term replacement) {
    term_table *terms = work->terms;
    arena_mark mark = arena_position(&work->scratch);
    index_vector order = {0};
    index_map rebuilt = {0};
    term_collect(terms, &work->scratch, condition, &order);
    for (uint32_t i = 0; i < order.count; i++) {
        term_node node = *term_at(terms, order.items[i]);
        term made = order.items[i] == old ? replacement : order.items[i];
        if (order.items[i] != old && node.operands[0] != TERM_NONE) {
            for (uint32_t position = 0; position < 3; position++)
                node.operands[position] = map_get(&rebuilt, node.operands[position]);
            made = term_rebuild(terms, made, node.operands);
        }
        map_put(&work->scratch, &rebuilt, order.items[i], made);
    }
    term result = map_get(&rebuilt, condition);
    arena_rewind(&work->scratch, mark);
    return term_and(terms, result, term_equal(terms, old, replacement));
}

/* The oldest count of a shift that is not a constant, or TERM_NONE. */
static term find_count(rule_decision *work, term condition) {
    arena_mark mark = arena_position(&work->scratch);
    index_vector order = {0};
    term_collect(work->terms, &work->scratch, condition, &order);
    term oldest = TERM_NONE;
    for (uint32_t i = 0; i < order.count; i++) {
        const term_node *node = term_at(work->terms, order.items[i]);
        term count = node->operands[1];
        if (node->kind >= TERM_SHL && node->kind <= TERM_SHR_S &&
            !term_is_constant(work->terms, count) && (oldest == TERM_NONE || count < oldest))
            oldest = count;
    }
    arena_rewind(&work->scratch, mark);
    return oldest;
}

/* The term whose low bits a count is, or TERM_NONE. */
static term unmasked(const term_table *terms, term count) {
    const term_node *node = term_at(terms, count);
    if (node->kind != TERM_AND)
        return TERM_NONE;
    const term_node *mask = term_at(terms, node->operands[1]);
    return mask->kind == TERM_CONSTANT && mask->bits == node->width - 1U ? node->operands[0]
                                                                         : TERM_NONE;
}

static solver_answer decide(rule_decision *work, term condition, uint32_t depth);

/* Fixing the low bits of the unmasked term also decides the counts that are computed from it. */
static solver_answer split_count(rule_decision *work, term condition, term count, uint32_t depth) {
    term_table *terms = work->terms;
    uint32_t width = term_width(terms, count);
    term whole = unmasked(terms, count);
    solver_answer answer = SOLVER_UNSATISFIABLE;
    for (uint32_t value = 0; value < width && answer == SOLVER_UNSATISFIABLE; value++) {
        term fixed = term_constant(terms, width, value);
        if (whole != TERM_NONE)
            fixed = term_or(terms, term_with_constant(terms, TERM_AND, whole, 0 - (uint64_t)width),
                            fixed);
        term old = whole != TERM_NONE ? whole : count;
        answer = decide(work, assume_equal(work, condition, old, fixed), depth + 1);
    }
    if (answer != SOLVER_UNSATISFIABLE)
        return answer;
    term beyond = term_not(terms, term_with_constant(terms, TERM_LT_U, count, width));
    return decide(work, term_and(terms, beyond, condition), SPLIT_DEPTH_LIMIT);
}

static solver_answer ask_diagram(rule_decision *work, term condition, uint64_t allowed) {
    arena_mark mark = arena_position(&work->scratch);
    uint64_t steps = allowed;
    solver_answer answer =
        diagram_check(diagram_create(&work->scratch, work->terms), condition, &steps, work->model);
    work->budget -= (int64_t)(allowed - steps) / DIAGRAM_STEPS_PER_UNIT;
    arena_rewind(&work->scratch, mark);
    return answer;
}

static solver_answer ask_solver(rule_decision *work, term condition, int64_t budget) {
    if (budget <= 0)
        return SOLVER_UNKNOWN;
    uint64_t before = work->prover->statistics.effort;
    solver_answer answer =
        solver_check_directly(work->prover, work->terms, condition, (uint32_t)budget, work->model);
    work->budget -= (int64_t)(work->prover->statistics.effort - before);
    return answer;
}

static solver_answer ask_arithmetic(rule_decision *work, term condition, int64_t budget) {
    if (budget <= 0 ||
        !(work->is_linear || arithmetic_suits(work->terms, &work->scratch, condition)))
        return SOLVER_UNKNOWN;
    if (solver_check_quickly(work->prover, work->terms, condition, 0) != SOLVER_UNKNOWN)
        return solver_check(work->prover, work->terms, condition, 0, work->model);
    uint64_t before = work->prover->statistics.effort;
    solver_answer answer = solver_check_arithmetic(work->prover, work->terms, condition,
                                                   (uint32_t)budget, work->model);
    work->budget -= (int64_t)(work->prover->statistics.effort - before);
    return answer;
}

/* Z3's rewriting settles at once some identities of sums and products that no search can, but a
 * mere glance at a divider is slow. Integers settle a question soon or not at all. */
static solver_answer ask_about_products(rule_decision *work, term condition) {
    solver_answer answer =
        work->divides ? SOLVER_UNKNOWN : ask_solver(work, condition, GLANCE_BUDGET);
    int64_t budget = work->budget / 2 < ARITHMETIC_BUDGET ? work->budget / 2 : ARITHMETIC_BUDGET;
    if (work->budget / ARITHMETIC_SHARE > budget)
        budget = work->budget / ARITHMETIC_SHARE;
    if (answer == SOLVER_UNKNOWN)
        answer = ask_arithmetic(work, condition, budget);
    return answer == SOLVER_UNKNOWN && work->divides ? ask_solver(work, condition, GLANCE_BUDGET)
                                                     : answer;
}

static solver_answer decide(rule_decision *work, term condition, uint32_t depth) {
    if (condition == TERM_FALSE)
        return SOLVER_UNSATISFIABLE;
    work->budget -= CASE_COST;
    term count = depth < SPLIT_DEPTH_LIMIT ? find_count(work, condition) : TERM_NONE;
    uint64_t steps = depth == 0 ? DIAGRAM_STEPS : CASE_STEPS;
    solver_answer answer = ask_diagram(work, condition, count != TERM_NONE ? GLANCE_STEPS : steps);
    if (answer != SOLVER_UNKNOWN || work->budget <= 0)
        return answer;
    if (depth == 0 && (count == TERM_NONE || work->divides) &&
        arithmetic_suits(work->terms, &work->scratch, condition))
        answer = ask_about_products(work, condition);
    else if (work->is_linear)
        answer = ask_arithmetic(work, condition, work->budget / 2);
    if (answer != SOLVER_UNKNOWN)
        return answer;
    return count != TERM_NONE ? split_count(work, condition, count, depth)
                              : ask_solver(work, condition, work->budget);
}

/* Takes each power of two and its negation, and then all other values together. */
static solver_answer split_factor(rule_decision *work, term condition, term factor) {
    term_table *terms = work->terms;
    uint32_t width = term_width(terms, factor);
    solver_answer whole = ask_about_products(work, condition);
    if (whole != SOLVER_UNKNOWN)
        return whole;
    term other = TERM_TRUE;
    for (uint32_t i = 0; i < 2 * width; i++) {
        uint64_t power = (uint64_t)1 << i / 2;
        term value = term_constant(terms, width, i % 2 == 0 ? power : 0 - power);
        solver_answer answer = decide(work, assume_equal(work, condition, factor, value), 1);
        if (answer != SOLVER_UNSATISFIABLE)
            return answer;
        other = term_and(terms, other, term_differs(terms, factor, value));
    }
    return ask_solver(work, term_and(terms, other, condition), work->budget);
}

/* A symbolic constant that the pattern multiplies or divides by, or 0. */
static expression_id find_factor(const rule *searched) {
    for (expression_id part = searched->pattern; part != 0; part--) {
        const rule_expression *item = rule_at(searched, part);
        if (item->matched && item->kind >= INTEGER_MUL && item->kind <= INTEGER_REM_U &&
            rule_at(searched, item->operands[1])->kind == RULE_CONSTANT)
            return item->operands[1];
    }
    return 0;
}

static bool has_kind_between(const rule *searched, uint32_t first, uint32_t last) {
    for (expression_id part = 1; part < searched->expressions.count; part++)
        if (rule_at(searched, part)->kind >= first && rule_at(searched, part)->kind <= last)
            return true;
    return false;
}

static bool is_test(const rule *owner, expression_id part) {
    return rule_operators[rule_at(owner, part)->kind].typing == TYPING_TEST;
}

static bool is_linear(const rule *searched) {
    for (expression_id part = 1; part < searched->expressions.count; part++) {
        const rule_expression *item = rule_at(searched, part);
        if (item->kind >= INTEGER_AND && item->kind <= INTEGER_XOR &&
            !is_test(searched, item->operands[0]) && !is_test(searched, item->operands[1]))
            return false;
    }
    return has_kind_between(searched, INTEGER_LT_S, INTEGER_GE_U) &&
           !has_kind_between(searched, INTEGER_CLZ, INTEGER_POPCNT) &&
           !has_kind_between(searched, INTEGER_MUL, INTEGER_REM_U) &&
           !has_kind_between(searched, INTEGER_SHL, INTEGER_ROTR);
}

/* The condition of a `select` that the pattern multiplies, divides or shifts, or TERM_NONE. */
static term find_choice(rule_encoding *encoding) {
    const rule *searched = encoding->encoded;
    const rule_expression *root = rule_at(searched, searched->pattern);
    if (root->kind < INTEGER_MUL || root->kind > INTEGER_ROTR ||
        (root->kind >= INTEGER_AND && root->kind <= INTEGER_XOR))
        return TERM_NONE;
    for (uint32_t i = 0; i < 2; i++) {
        const rule_expression *operand = rule_at(searched, root->operands[i]);
        if (operand->kind != RULE_SELECT)
            continue;
        term test =
            term_nonzero(encoding->terms, encoding_of(encoding, operand->operands[2]).value);
        term opposite = term_not(encoding->terms, test);
        return test < opposite ? test : opposite;
    }
    return TERM_NONE;
}

static solver_answer decide_whole(rule_decision *work, rule_encoding *encoding, term condition) {
    expression_id factor = find_factor(encoding->encoded);
    term value = factor != 0 ? encoding_of(encoding, factor).value : TERM_FALSE;
    return condition == TERM_FALSE || term_is_constant(work->terms, value)
               ? decide(work, condition, 0)
               : split_factor(work, condition, value);
}

static solver_answer split_choice(rule_decision *work, rule_encoding *encoding, term condition) {
    term choice = find_choice(encoding);
    if (choice == TERM_NONE || term_is_constant(work->terms, choice))
        return decide_whole(work, encoding, condition);
    solver_answer answer =
        decide_whole(work, encoding, assume_equal(work, condition, choice, TERM_TRUE));
    return answer != SOLVER_UNSATISFIABLE
               ? answer
               : decide_whole(work, encoding, assume_equal(work, condition, choice, TERM_FALSE));
}

solver_answer rule_decide(solver *prover, rule_encoding *encoding, term condition, uint32_t *budget,
                          term_model *model) {
    rule_decision work = {
        .prover = prover,
        .terms = encoding->terms,
        .scratch = {.failure = encoding->terms->memory->failure},
        .budget = *budget,
        .model = model,
        .divides = has_kind_between(encoding->encoded, INTEGER_DIV_S, INTEGER_REM_U),
        .is_linear = is_linear(encoding->encoded),
    };
    solver_answer answer = split_choice(&work, encoding, condition);
    arena_release(&work.scratch);
    *budget = work.budget > 0 ? (uint32_t)work.budget : 0;
    return answer;
}
