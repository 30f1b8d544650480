/* The solver is asked, since the other constants of a rule are often too rare to find by trial. */
#include "cli/mine/reach.h"

#include "cli/mine/skeleton.h"
#include "rules/decide.h"

static bool is_only_a_count(const rule *general, expression_id constant) {
    for (expression_id user = constant; user <= general->pattern; user++) {
        const rule_expression *item = rule_at(general, user);
        bool shifts = item->kind >= INTEGER_SHL && item->kind <= INTEGER_ROTR;
        for (uint32_t i = 0; i < 3; i++)
            if (item->operands[i] == constant && !(shifts && i == 1))
                return false;
    }
    return true;
}

typedef struct {
    term is_new, is_sensible;
} reach_query;

/* A bound is new if it is looser. */
static reach_query compare_bound(term_table *terms, uint32_t kind, term value, uint64_t seen) {
    term before = term_constant(terms, term_width(terms, value), seen);
    term_kind less = kind >= RULE_MIN_S ? TERM_LT_S : TERM_LT_U;
    term is_new = kind == RULE_MIN_U || kind == RULE_MIN_S
                      ? term_binary(terms, less, value, before)
                      : term_binary(terms, less, before, value);
    return (reach_query){is_new, term_or(terms, is_new, term_equal(terms, value, before))};
}

static reach_query compare(rule_encoding *encoding, expression_id parameter, uint64_t seen) {
    term_table *terms = encoding->terms;
    const rule *general = encoding->encoded;
    uint32_t width = encoding->widths.of[rule_at(general, parameter)->type];
    uint32_t kind = rule_at(general, parameter)->kind;
    if (skeleton_is_bound(kind))
        return compare_bound(terms, kind, encoding_of(encoding, parameter).value, seen);
    bool is_fact = skeleton_is_fact(general, parameter);
    bool is_count = !is_fact && is_only_a_count(general, parameter);
    uint64_t mask = is_count ? width - 1 : integer_mask(width);
    term value = term_with_constant(terms, TERM_AND, encoding_of(encoding, parameter).value, mask);
    term before = term_constant(terms, width, seen & mask);
    term merged = value;
    if (is_fact)
        merged = term_with_constant(terms, parameter == general->demanded ? TERM_OR : TERM_AND,
                                    value, seen);
    term is_nonzero = term_differs(terms, value, term_constant(terms, width, 0));
    term is_plain =
        term_and(terms, is_nonzero,
                 term_differs(terms, value, term_constant(terms, width, integer_mask(width))));
    term is_new = term_differs(terms, merged, before);
    term is_old = term_equal(terms, value, before);
    return (reach_query){is_new, term_or(terms, term_and(terms, is_new, is_plain), is_old)};
}

solver_answer rule_reaches_beyond(inference_tools *tools, const rule *general,
                                  const example *instance) {
    arena_mark mark = arena_position(tools->scratch);
    term_table *terms = term_table_create(tools->scratch);
    rule_encoding encoding = encoding_create(terms, general, instance->widths);
    term assumed = encoding_holds(&encoding, general->assumption);
    term wanted = term_and(terms, assumed, encoding_holds(&encoding, general->precondition));
    wanted = term_and(terms, wanted, encoding_admitted(&encoding));
    term is_new = TERM_FALSE;
    for (expression_id part = 1; part < general->expressions.count; part++) {
        if (!rule_is_parameter(rule_at(general, part)->kind))
            continue;
        reach_query found = compare(&encoding, part, instance->inputs[part]);
        is_new = term_or(terms, is_new, found.is_new);
        wanted = term_and(terms, wanted, found.is_sensible);
    }
    uint32_t budget = SOLVER_BUDGET_LARGE;
    solver_answer answer = rule_decide(tools->prover, &encoding, term_and(terms, wanted, is_new),
                                       &budget, &(term_model){0});
    arena_rewind(tools->scratch, mark);
    return answer;
}
