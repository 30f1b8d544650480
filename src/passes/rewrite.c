/* Applies proved rules. Each value is offered to every rule that matches it, and the one that
 * saves most is applied. Only a strict saving counts, so no set of rules can cycle.
 *
 * A rule that keeps only what is demanded of a value is applied in a sweep of its own, without
 * facts, which it would falsify. That sweep visits each value once and after its operands: a
 * result may look at more of an operand than the pattern did, but by then the operand is final. */
#include "passes/rewrite.h"

#include "facts/demand.h"
#include "rules/evaluate.h"
#include "rules/print.h"
#include "rules/replace.h"

typedef struct {
    graph *function;
    pass_context *context;
    tally counts;
    rule_matcher matcher;
    int64_t allowance; /* bytes by which the function may still grow */
    replacement plans[2];
    replacement *best; /* one of the plans, or NULL */
    bool changed;
} rewriter;

static bool is_cheaper(const rewriter *work, rule_cost first, rule_cost second) {
    if (work->context->settings->level == LEVEL_3 && first.cycles != second.cycles)
        return first.cycles < second.cycles;
    return first.bytes != second.bytes ? first.bytes < second.bytes : first.cycles < second.cycles;
}

static bool pays(const rewriter *work, rule_cost change) {
    bool slower = change.cycles > 0 && !settings_favor_size(work->context->settings);
    return !slower && change.bytes <= work->allowance && is_cheaper(work, change, (rule_cost){0});
}

static void weigh(void *state, const rule_match *found) {
    rewriter *work = state;
    replacement *plan = &work->plans[work->best == &work->plans[0]];
    if (replacement_plan(&work->counts, found, work->context->features, plan) &&
        pays(work, plan->change.cost) &&
        (work->best == NULL || is_cheaper(work, plan->change.cost, work->best->change.cost)))
        work->best = plan;
}

static void note(const rewriter *work, const rule *applied) {
    arena *scratch = work->function->scratch;
    byte_vector text = {0};
    rule_print_pattern(scratch, &text, applied);
    rule_print_text(scratch, &text, " => ");
    rule_print_expression(scratch, &text, applied, applied->result);
    pass_note(work->function, work->context, "rule: %.*s [proved rule %s]", (int)text.count,
              (const char *)text.items, applied->name);
}

static void record(rewriter *work, const rule *applied, int64_t growth) {
    work->changed = true;
    work->allowance -= growth > 0 ? growth : 0;
    work->context->counters->rules_applied++;
    if (work->context->notes != NULL)
        note(work, applied);
}

/* Returns the first new instruction, or else the node after the root. */
static node_id apply_best(rewriter *work, node_id root) {
    node_id next = node_at(work->function, root)->next;
    if (work->best == NULL)
        return next;
    record(work, work->best->applied, work->best->change.cost.bytes);
    node_id first_new = replacement_apply(&work->counts, work->best);
    work->best = NULL;
    return first_new != 0 ? first_new : next;
}

static rewriter *begin(graph *function, pass_context *context) {
    rewriter *work = ARENA_NEW(function->scratch, rewriter);
    work->function = function;
    work->context = context;
    work->counts = tally_open(function);
    work->matcher.set = context->rules;
    work->matcher.function = function;
    work->matcher.visit = weigh;
    work->matcher.state = work;
    work->allowance = context->settings->level == LEVEL_3 ? context->growth_allowance : 0;
    return work;
}

static bool sweep_exactly(graph *function, pass_context *context, const graph_facts *facts) {
    rewriter *work = begin(function, context);
    work->matcher.facts = facts;
    FOR_EACH_BLOCK (function, block) {
        for (node_id node = block_at(function, block)->first; node != 0;
             node = apply_best(work, node)) {
            if (!type_is_integer(node_at(function, node)->type))
                continue;
            rules_match(&work->matcher, node, NEEDS_NOTHING);
            if (facts != NULL)
                rules_match(&work->matcher, node, NEEDS_FACTS);
        }
    }
    return work->changed;
}

bool pass_rewrite(graph *function, pass_context *context) {
    return context->rules != NULL && sweep_exactly(function, context, NULL);
}

bool pass_rewrite_known(graph *function, pass_context *context) {
    return context->rules != NULL && sweep_exactly(function, context, facts_compute(function));
}

/* Constants are shared, so one is rewritten for a single user and only into another constant. */
typedef struct {
    const rule *applied;
    uint64_t bits;
    int64_t bytes;
} shorter_constant;

static void weigh_constant(void *state, const rule_match *found) {
    shorter_constant *best = state;
    const rule *matched = found->matched;
    const rule_expression *result = rule_at(matched, matched->result);
    uint64_t bits = 0;
    if (!rule_evaluate(matched, &found->widths, found->inputs, matched->result, &bits))
        return;
    int64_t bytes = tally_constant_cost(found->widths.of[result->type], bits).bytes;
    if (bytes < best->bytes)
        *best = (shorter_constant){matched, bits, bytes};
}

static void shorten_constant(rewriter *work, node_id user, uint32_t position, value_demand demand) {
    graph *function = work->function;
    node_id operand = graph_operand(function, user, position);
    const graph_node *constant = node_at(function, operand);
    if (constant->opcode != OP_I32_CONST && constant->opcode != OP_I64_CONST)
        return;
    uint32_t width = facts_width(constant->type);
    int64_t bytes = tally_constant_cost(width, constant->immediate.bits).bytes;
    if (bytes == tally_constant_cost(width, 0).bytes)
        return;
    work->matcher.demanded = facts_operand_demand(function, user, position, demand).bits;
    if (work->matcher.demanded == integer_mask(width))
        return;
    shorter_constant best = {.bytes = bytes};
    work->matcher.visit = weigh_constant;
    work->matcher.state = &best;
    rules_match(&work->matcher, operand, NEEDS_DEMANDED);
    work->matcher.visit = weigh;
    work->matcher.state = work;
    if (best.applied == NULL)
        return;
    node_at(function, user)->operands[position] =
        graph_constant(function, constant->type, best.bits);
    record(work, best.applied, best.bytes - bytes);
}

static void rewrite_demanded(rewriter *work, node_id node, value_demand demand) {
    const graph_node *item = node_at(work->function, node);
    if (type_is_integer(item->type)) {
        work->matcher.demanded = demand.bits;
        if (demand.bits != integer_mask(facts_width(item->type)))
            rules_match(&work->matcher, node, NEEDS_DEMANDED);
        else if (demand.only_truth)
            rules_match(&work->matcher, node, NEEDS_CONDITION);
    }
    if (work->best != NULL)
        apply_best(work, node);
    else
        for (uint32_t position = 0; position < item->operand_count; position++)
            shorten_constant(work, node, position, demand);
}

bool pass_rewrite_demanded(graph *function, pass_context *context) {
    if (context->rules == NULL)
        return false;
    const value_demand *demands = facts_compute_demands(function);
    rewriter *work = begin(function, context);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            rewrite_demanded(work, node, demands[node]);
    return work->changed;
}
