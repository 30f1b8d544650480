/* Applies proved rules. Each value is offered to every rule that matches it, and the one that
 * saves most is applied. Only a strict saving counts, so no set of rules can cycle.
 *
 * `rewrite` takes the rules that need no analysis, and is cheap enough to clean up after any pass.
 * A `select` and a new node also get those that ask for known bits and ranges, as far as the
 * operands show them. `rewrite-known` gives those rules to every node, with the facts.
 * `rewrite-demanded` takes the late rules and those for values that are only conditions or only
 * partly demanded. `rewrite-critical` takes those that shorten a loop's longest cycle of dependent
 * values, and there the saving that counts is the time of a trip.
 *
 * `synthesize-floats` has no rules to begin with. It searches for one at each promising expression
 * over floats or vectors.
 *
 * A rule that keeps only what is demanded of a value is applied in a sweep of its own, without
 * facts, which it would falsify. That sweep visits each value once and after its operands: a
 * result may look at more of an operand than the pattern did, but by then the operand is final. */
#include "passes/function/pass.h"

#include "cost/frequency.h"
#include "emit/emitter.h"
#include "facts/demand.h"
#include "rules/evaluate.h"
#include "rules/print.h"
#include "rules/replace.h"
#include "rules/search/pattern.h"
#include "rules/search/search.h"
#include "support/text.h"

typedef struct {
    graph *function;
    pass_context *context;
    cost_model costs;
    rule_matcher matcher;
    cost_policy policy;
    replacement plans[2];
    replacement *best; /* one of the plans, or NULL */
    uint32_t best_rank;
    node_id first_new;
    control_flow flow; /* zeroed until a rewrite needs it */
    bool is_condition; /* the value in hand is known to be only tested */
    bool changed;
    loop_timer *timer;  /* for the critical rules */
    float saved_cycles; /* by the best of those */
} rewriter;

/* Timing a loop again after each rewrite is bounded by this many nodes in all. */
enum { TIMING_BUDGET = 1 << 19 };
static const float least_saved_cycles = 0.3F;

static code_cost gain_of(const replacement *plan) {
    return cost_times(plan->change.cost, -1);
}

static bool has_one_test(rewriter *work, node_id node) {
    const value_uses *uses = cost_uses(&work->costs, node);
    if (uses->count != 1 || uses->users >= work->function->nodes.count)
        return false;
    uint32_t opcode = node_at(work->function, uses->users)->opcode;
    return opcode == OP_BR_IF || opcode == OP_I32_EQZ || opcode == OP_I64_EQZ ||
           (opcode == OP_SELECT && graph_operand(work->function, uses->users, 2) == node);
}

static proposed_code propose(rewriter *work, const replacement *plan, proposal_room *room) {
    return replacement_propose(plan, work->is_condition || has_one_test(work, plan->change.root),
                               room);
}

static bool may_slow_loop(rewriter *work, const replacement *plan) {
    if (work->flow.blocks == NULL)
        work->flow = graph_control_flow(work->function);
    if (!cost_guards_time(level_of(work->context->settings), &work->flow,
                          node_at(work->function, plan->change.root)->block))
        return false;
    proposal_room room;
    proposed_code code = propose(work, plan, &room);
    return cost_may_slow_loop(work->function, &work->flow, &code);
}

static bool beats_best(const rewriter *work, code_cost cost, uint32_t rank) {
    if (work->best == NULL)
        return true;
    cost_objective objective = work->policy.level->favors_speed ? OBJECTIVE_SPEED : OBJECTIVE_SIZE;
    return rank < work->best_rank ? !cost_is_less(objective, work->best->change.cost, cost)
                                  : cost_is_less(objective, cost, work->best->change.cost);
}

/* The bytes that the emitter saves on a float or vector constant, where it writes for size. */
static int64_t saved_by_conversion(const graph_node *constant) {
    conversion shorter;
    if (!emit_find_conversion(constant, &shorter))
        return 0;
    wasm_instruction plain = {.opcode = constant->opcode};
    wasm_instruction source = {.opcode = shorter.constant_opcode, .immediate.bits = shorter.bits};
    return (int64_t)wasm_instruction_size(&plain) - wasm_instruction_size(&source) - 1;
}

/* A plan prices those constants in full, so it may promise more than those that go would give. */
static void discount_constants(const rewriter *work, replacement *plan) {
    proposal_room room;
    proposed_code code = replacement_propose(plan, false, &room);
    int64_t excess = 0;
    for (uint32_t place = 0; place < code.dying_count; place++) {
        node_id user = code.dying[place];
        for (uint32_t i = 0; i < node_at(work->function, user)->operand_count; i++)
            excess += saved_by_conversion(
                node_at(work->function, graph_operand(work->function, user, i)));
    }
    for (const replacement_step *step = plan->steps; step < plan->steps + plan->count; step++)
        if (step->node == 0 && step->operand_count == 0)
            excess -= saved_by_conversion(
                &(graph_node){.opcode = (uint16_t)rule_constant_opcode(step->type),
                              .immediate = immediate_of_bits(OP_V128_CONST, step->bits)});
    plan->change.cost.bytes += excess > 0 ? excess : 0;
}

static void weigh(void *state, const rule_match *found) {
    rewriter *work = state;
    replacement *plan = &work->plans[work->best == &work->plans[0]];
    if (!replacement_plan(&work->costs, found, work->context->features, plan))
        return;
    if (found->matched->is_numeric && work->policy.level->favors_size)
        discount_constants(work, plan);
    if (cost_pays(work->policy, gain_of(plan)) &&
        beats_best(work, plan->change.cost, found->rank) && !may_slow_loop(work, plan)) {
        work->best = plan;
        work->best_rank = found->rank;
    }
}

static void note(const rewriter *work, const rule *applied) {
    arena *scratch = work->function->scratch;
    byte_vector text = {0};
    rule_print_pattern(scratch, &text, applied);
    text_append(scratch, &text, " => ");
    rule_print_expression(scratch, &text, applied, applied->result);
    byte_vector proof = {0};
    text_append(scratch, &proof, "proved rule %s", applied->name);
    record_rewrite(work->context->log, "rule", text_string(scratch, &proof), "%.*s",
                   (int)text.count, (const char *)text.items);
}

static void apply(rewriter *work) {
    work->changed = true;
    work->context->counters->rules_applied++;
    if (work->context->log != NULL)
        note(work, work->best->applied);
    replacement_apply(&work->costs, work->best);
    work->best = NULL;
}

static void apply_best(rewriter *work) {
    if (work->best != NULL && cost_accept(work->policy, gain_of(work->best)))
        apply(work);
}

static rewriter *begin(graph *function, pass_context *context) {
    rewriter *work = ARENA_NEW(function->scratch, rewriter);
    work->function = function;
    work->context = context;
    work->costs = cost_model_open(function);
    work->matcher.set = context->rules;
    work->matcher.function = function;
    work->matcher.visit = weigh;
    work->matcher.state = work;
    work->policy = pass_policy(context);
    return work;
}

static void rewrite_exactly(rewriter *work, node_id node) {
    const graph_node *item = node_at(work->function, node);
    if (item->block == 0 || !type_is_number_or_vector(item->type))
        return;
    rules_match(&work->matcher, node, NEEDS_NOTHING);
    if (work->matcher.facts != NULL || item->opcode == OP_SELECT || node >= work->first_new)
        rules_match(&work->matcher, node, NEEDS_FACTS);
    apply_best(work);
}

/* The nodes that a rewrite makes are visited at once, so its users see its final form. */
static bool sweep_exactly(graph *function, pass_context *context, const graph_facts *facts) {
    rewriter *work = begin(function, context);
    work->matcher.facts = facts;
    work->matcher.analyzed_count = facts != NULL ? function->nodes.count : 0;
    node_id unvisited = work->first_new = function->nodes.count;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            rewrite_exactly(work, node);
            while (unvisited < function->nodes.count)
                rewrite_exactly(work, unvisited++);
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

static void rewrite_demanded(rewriter *work, node_id node, value_demand demand) {
    value_type type = node_at(work->function, node)->type;
    if (!type_is_number_or_vector(type))
        return;
    if (!type_is_integer(type))
        demand = (value_demand){0};
    work->matcher.demanded = demand.bits;
    work->is_condition = demand.only_truth;
    if (demand.bits != integer_mask(facts_width(type)))
        rules_match(&work->matcher, node, NEEDS_DEMANDED);
    else if (demand.only_truth)
        rules_match(&work->matcher, node, NEEDS_CONDITION);
    rules_match(&work->matcher, node, NEEDS_LAST_SWEEP);
    apply_best(work);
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

static code_cost gain_in_loop(const rewriter *work, const replacement *plan, float cycles) {
    return (code_cost){.bytes = -plan->change.cost.bytes,
                       .time = cycles * work->costs.frequencies[work->timer->header]};
}

static void weigh_critical(void *state, const rule_match *found) {
    rewriter *work = state;
    replacement *plan = &work->plans[work->best == &work->plans[0]];
    if (!replacement_plan(&work->costs, found, work->context->features, plan))
        return;
    proposal_room room;
    proposed_code code = propose(work, plan, &room);
    float cycles = cost_saved_cycles(work->timer, &code);
    if (cycles > work->saved_cycles && cost_pays(work->policy, gain_in_loop(work, plan, cycles))) {
        work->best = plan;
        work->saved_cycles = cycles;
    }
}

/* Makes the one rewrite that saves most, if any does. */
static bool shorten_recurrence(rewriter *work) {
    loop_timer *timer = work->timer;
    if (timer->time.calls || !trip_waits_for_values(timer->time))
        return false;
    loop_timer_mark_critical(timer);
    work->saved_cycles = least_saved_cycles;
    for (uint32_t place = 0; place < timer->blocks.count; place++)
        FOR_EACH_NODE (work->function, timer->blocks.items[place], node)
            if (timer->values.items[node].is_critical &&
                type_is_integer(node_at(work->function, node)->type))
                rules_match(&work->matcher, node, NEEDS_CRITICAL_PATH);
    if (work->best == NULL ||
        !cost_accept(work->policy, gain_in_loop(work, work->best, work->saved_cycles)))
        return false;
    work->context->counters->chains_shortened++;
    apply(work);
    return true;
}

bool pass_rewrite_critical(graph *function, pass_context *context) {
    if (context->rules == NULL)
        return false;
    rewriter *work = begin(function, context);
    work->matcher.visit = weigh_critical;
    work->flow = graph_control_flow(function);
    work->costs.frequencies = cost_frequencies(function, &work->flow, context->profile);
    work->timer = loop_timer_open(function, &work->flow, context->profile);
    int64_t budget = TIMING_BUDGET;
    FOR_EACH_BLOCK (function, header) {
        while (budget > 0 && loop_timer_measure(work->timer, header)) {
            if (work->matcher.facts == NULL) {
                work->matcher.facts = facts_compute(function);
                work->matcher.analyzed_count = function->nodes.count;
            }
            if (!shorten_recurrence(work))
                break;
            budget -= work->timer->within.count;
        }
    }
    return work->changed;
}

enum { SEARCHED_INSTRUCTIONS = 6, SEARCHES_OF_A_FUNCTION = 400, PROOF_BUDGET_PER_TICK = 40 };

static bool touches_floats_or_vectors(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    if (opcode_is_numeric(item->opcode))
        return true;
    for (uint32_t position = 0; position < item->operand_count && position < 3; position++)
        if (opcode_is_numeric(node_at(function, graph_operand(function, node, position))->opcode))
            return true;
    return false;
}

/* Returns whether it searched. `in_vain` has the patterns for which that gave nothing. */
static bool search_at(rewriter *work, node_id node, index_map *in_vain) {
    arena *scratch = work->function->scratch;
    const settings *chosen = work->context->settings;
    const level_row *level = level_of(chosen);
    rule_match *found = &work->matcher.current;
    arena_mark mark = arena_position(scratch);
    rule *subject =
        pattern_cut(scratch, work->function, &work->costs, node, SEARCHED_INSTRUCTIONS, found);
    uint64_t hash = subject != NULL ? pattern_hash(subject) : 0;
    bool searches = subject != NULL && pattern_has_promise(subject) && map_get(in_vain, hash) == 0;
    uint64_t ticks = (uint64_t)level->synthesis_ticks * chosen->effort / 100;
    uint64_t budget = ticks * PROOF_BUDGET_PER_TICK;
    numeric_request request = {.objective = level->favors_speed ? OBJECTIVE_SPEED : OBJECTIVE_SIZE,
                               .features = work->context->features,
                               .ticks = ticks,
                               .proof_budget = budget < UINT32_MAX ? (uint32_t)budget : UINT32_MAX};
    if (!searches || !numeric_search(scratch, subject, request).found) {
        arena_rewind(scratch, mark);
        if (searches)
            map_put(scratch, in_vain, hash, 1);
        return searches;
    }
    weigh(work, found);
    apply_best(work);
    return true;
}

bool pass_synthesize_floats(graph *function, pass_context *context) {
    rewriter *work = NULL;
    index_map in_vain = {0};
    uint32_t searches = 0;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            if (searches == SEARCHES_OF_A_FUNCTION || !touches_floats_or_vectors(function, node) ||
                pass_out_of_time(context))
                continue;
            work = work != NULL ? work : begin(function, context);
            searches += search_at(work, node, &in_vain);
        }
    }
    return work != NULL && work->changed;
}
