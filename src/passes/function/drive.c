/* Driving: runs loops at optimization time, as far as what is known allows.
 *
 * Tries each loop, inner ones first, and takes the first replacement that pays, from the cheapest
 * kind to the dearest: constants, a formula, a closed form, the residue, a peeled trip. Why each
 * is equivalent is told where it is made, in src/drive. */
#include "passes/function/pass.h"

#include "cost/estimate.h"
#include "cost/prices.h"
#include "drive/formula.h"
#include "drive/guard.h"
#include "drive/recurrence.h"
#include "drive/sample.h"
#include "graph/tidy.h"
#include "passes/function/drive_session.h"

enum {
    INLINED_CALLEE_BYTES = 160,
    PURE_STEPS = 5000,
    EFFECTFUL_STEPS = 1500,
    EFFECTS_WITH_GROWTH = 96,
    EFFECTS_WITHOUT_GROWTH = 10,
    /* Code with effects stays in the residue. If that may not grow, it has room for one trip and
     * about so many nodes more, most of which must fold. */
    STEPS_PAST_ONE_TRIP = 60,
    STRAY_EFFECTS = 2, /* with no more in a long run, the rest may yet be a formula */
    GUARDS = 2,
    GUARD_BYTES = 6,
    FORMULA_GROWTH = 24,
};
static const double assumed_trips = 16;
/* An engine runs about this many instructions, locals and constants among them, in a cycle. */
static const double steps_per_cycle = 4;

typedef struct {
    drive_session *session;
    drive_area area;
    bool is_pure;
    bool is_cramped;       /* only a short residue could replace it */
    drive_refusal refusal; /* so far */
    proposal accepted;
} attempt;

static bool offer(attempt *loop, proposal candidate) {
    if (candidate.code == NULL)
        return false;
    loop->refusal = REFUSAL_loops_left_costly;
    loop->accepted = candidate;
    return session_accepts(loop->session, &candidate);
}

static bool has_effects_beyond(const graph *body, uint32_t allowed_opcode) {
    FOR_EACH_BLOCK (body, block)
        FOR_EACH_NODE (body, block, node)
            if (node_at(body, node)->opcode != allowed_opcode && area_node_has_effect(body, node))
                return true;
    return false;
}

/* With the code of its callees, if that leaves it without effects. */
static fragment *extract_loop(attempt *loop) {
    fragment *part = session_extract(loop->session, &loop->area);
    loop->is_pure = !loop->area.has_effects;
    if (loop->is_pure || loop->session->context->positions.table != NULL ||
        has_effects_beyond(part->body, OP_CALL) ||
        !fragment_inline_calls(part, &loop->session->tools, INLINED_CALLEE_BYTES))
        return part;
    loop->is_pure = !has_effects_beyond(part->body, NODE_REMOVED);
    return loop->is_pure ? part : session_extract(loop->session, &loop->area);
}

static double steps_of_all_blocks(const graph *code) {
    code_estimate estimate = estimate_code(code);
    double steps = 0;
    FOR_EACH_BLOCK (code, block)
        steps += estimate.steps[block];
    return steps;
}

/* A formula may have a division where the loop, which may take a single trip, had none. */
static double steps_of_formula(const graph *code, const fragment *replaced) {
    double slower = price_slow_operations(code) - price_slow_operations(replaced->body);
    return steps_of_all_blocks(code) + (slower > 0 ? slower * steps_per_cycle : 0);
}

static bool may_grow(const attempt *loop) {
    return session_affordable(loop->session, PURE_STEPS) > 0;
}

static run_limits sample_limits(const attempt *loop) {
    uint64_t effectful_steps = may_grow(loop) ? EFFECTFUL_STEPS : EFFECTFUL_STEPS / 2;
    return (run_limits){.steps = loop->is_pure ? PURE_STEPS : effectful_steps,
                        .unknowns = UINT32_MAX,
                        .effects = may_grow(loop) ? EFFECTS_WITH_GROWTH : EFFECTS_WITHOUT_GROWTH,
                        .guesses = true};
}

/* Runs the samples, and returns the steps that driving may take if they do not refuse the loop. */
static uint64_t screen(attempt *loop, const fragment *part, entry_state *known) {
    run_limits limits = sample_limits(loop);
    sample_verdict verdict = sample_runs(part, known, limits);
    loop->refusal = verdict.refusal;
    uint64_t room = part->body->nodes.count + STEPS_PAST_ONE_TRIP;
    bool is_long = verdict.most_steps > room;
    loop->is_cramped = !may_grow(loop) && verdict.most_effects > (is_long ? STRAY_EFFECTS : 0);
    if (loop->is_cramped && is_long)
        loop->refusal = REFUSAL_loops_left_long;
    return loop->is_cramped ? room : limits.steps + limits.steps / 4;
}

/* Within another loop a result may come round as an input. What is known of that input rests on
 * all the result's bits, so none of them is free to change. */
static formula_request request_for(const attempt *loop, const fragment *part) {
    drive_session *session = loop->session;
    uint32_t growth = session_affordable(session, FORMULA_GROWTH);
    formula_request request = {part, NULL, estimate_code(part->body).bytes + growth};
    if (session->flow->blocks[loop->area.head].outer_loop == 0 &&
        drive_take(&session->tools.budget.graph_steps, session->function->nodes.count) != 0)
        request.demands = facts_compute_demands(session->function);
    return request;
}

static proposal propose_formula(drive_session *session, process *tree,
                                const formula_request *request) {
    graph *code = formula_for_tree(tree, request);
    if (code == NULL)
        return (proposal){0};
    graph_tidy(code);
    return (proposal){request->part,
                      code,
                      tree->steps - steps_of_formula(code, request->part),
                      "synthesized loop",
                      "proved on every path of the driven loop",
                      &session->context->counters->loops_synthesized};
}

/* A formula often covers the cases that a branch keeps from the loop, such as a zero. */
static proposal include_guards(attempt *loop, proposal best, formula_request request) {
    drive_session *session = loop->session;
    drive_area area = loop->area;
    for (unsigned guard = 0;
         guard < GUARDS && area_take_guard(session->function, session->flow, &area); guard++) {
        fragment *part = session_extract(session, &area);
        process *tree =
            process_drive(part, session_configure(session, part), PURE_STEPS + EFFECTFUL_STEPS);
        request.part = part;
        request.byte_limit = estimate_code(best.code).bytes + GUARD_BYTES;
        proposal wider = tree != NULL ? propose_formula(session, tree, &request) : (proposal){0};
        if (wider.code == NULL)
            break;
        wider.saved_steps = best.saved_steps;
        best = wider;
    }
    return best;
}

static bool try_formula(attempt *loop, process *tree, const fragment *part) {
    if (tree->has_effects)
        return false;
    formula_request request = request_for(loop, part);
    proposal found = propose_formula(loop->session, tree, &request);
    return found.code != NULL && offer(loop, include_guards(loop, found, request));
}

static bool try_residue(attempt *loop, process *tree, const fragment *part) {
    counters *totals = loop->session->context->counters;
    formula_request request = {part, NULL, estimate_code(part->body).bytes};
    uint32_t subtrees = loop->is_cramped ? 0 : formula_for_subtrees(tree, &request);
    graph *code = process_compress(tree);
    bool accepted =
        offer(loop, (proposal){part, code, tree->steps - process_residue_steps(tree, code),
                               subtrees > 0 ? "partly synthesized loop" : "unrolled loop",
                               "bound proved by driving", &totals->loops_unrolled});
    totals->loop_subtrees_synthesized += accepted ? subtrees : 0;
    return accepted;
}

static fragment *extract_trip(const attempt *loop) {
    drive_area area = loop->area;
    area.entry = ENTER_ONCE;
    return session_extract(loop->session, &area);
}

static bool try_closed_form(attempt *loop) {
    drive_session *session = loop->session;
    if (!loop->is_pure)
        return false;
    fragment *trip = extract_trip(loop);
    fragment_inline_calls(trip, &session->tools, INLINED_CALLEE_BYTES);
    graph *code = recurrence_solve(session->function, trip, session_configure(session, trip));
    if (code == NULL)
        return false;
    graph_tidy(code);
    double saved = assumed_trips * steps_of_all_blocks(trip->body) - steps_of_formula(code, trip);
    return offer(loop, (proposal){trip, code, saved, "closed form", "trip count proved",
                                  &session->context->counters->loops_closed});
}

/* Whether a phi of the head is one constant on the first trip and another on all later ones. */
static bool is_first_trip_flag(const attempt *loop, node_id phi) {
    const graph *function = loop->session->function;
    node_id values[2] = {0};
    for (uint32_t slot = 0; slot < node_at(function, phi)->operand_count; slot++) {
        node_id value = graph_operand(function, phi, slot);
        node_id *seen =
            &values[area_holds(&loop->area, graph_predecessor(function, loop->area.head, slot))];
        if (!node_is_constant(node_at(function, value)) || (*seen != 0 && *seen != value))
            return false;
        *seen = value;
    }
    return true;
}

/* Peeling makes such flags constants in the loop, which saves setting and testing them. */
static bool try_peeling(attempt *loop) {
    drive_session *session = loop->session;
    uint32_t flags = 0;
    FOR_EACH_PHI (session->function, loop->area.head, phi)
        flags += is_first_trip_flag(loop, phi);
    if (flags == 0 || !area_can_compact(session->function, &loop->area))
        return false;
    fragment *trip = extract_trip(loop);
    process *tree = process_drive(trip, session_configure(session, trip), EFFECTFUL_STEPS);
    if (tree == NULL)
        return false;
    loop->accepted = (proposal){
        trip,          process_compress(tree), flags * assumed_trips,
        "peeled loop", "first trip driven",    &session->context->counters->loops_peeled};
    return session_accepts(session, &loop->accepted);
}

/* Returns whether a proposal was accepted. */
static bool try_loop(attempt *loop) {
    drive_session *session = loop->session;
    counters *totals = session->context->counters;
    area_join_exits(session->function, session->flow, &loop->area);
    fragment *part = extract_loop(loop);
    entry_state *known = session_configure(session, part);
    graph *constants = sample_evaluate(part, known, session->tools.budget.run_steps / 2);
    if (offer(loop, (proposal){part, constants, assumed_trips * steps_of_all_blocks(part->body),
                               "evaluated loop", "run to its end", &totals->loops_evaluated})) {
        totals->loops_tried++;
        totals->loops_bounded++;
        return true;
    }
    uint64_t step_limit = screen(loop, part, known);
    if (loop->refusal == REFUSAL_loops_left_opaque)
        return try_peeling(loop);
    process *tree = NULL;
    if (loop->refusal == REFUSAL_NONE) {
        totals->loops_tried++;
        tree = process_drive(part, known, step_limit);
        loop->refusal = session->tools.budget.symbolic_steps == 0 ? REFUSAL_loops_left_budget
                                                                  : REFUSAL_loops_left_unproved;
    }
    if (tree == NULL) {
        bool is_closed = try_closed_form(loop);
        totals->loops_bounded += is_closed;
        return is_closed || try_peeling(loop);
    }
    totals->loops_bounded++;
    session_note_tree(session, tree, part);
    return try_formula(loop, tree, part) || try_closed_form(loop) || try_residue(loop, tree, part);
}

/* Once a loop is a formula, the test that kept a special value from it may have no purpose. */
static void drop_guard(drive_session *session, block_id guard) {
    graph *function = session->function;
    drive_area area;
    if (block_at(function, guard)->removed ||
        graph_terminator(function, guard)->opcode != OP_BR_IF || !session_analyse(session) ||
        !area_of_branch(function, session->flow, guard, &area))
        return;
    for (uint32_t general = 0; general < 2; general++) {
        fragment *part = session_extract(session, &area);
        if (!guard_is_needless(part, session_configure(session, part), general))
            continue;
        session->context->counters->loop_guards_dropped++;
        record_rewrite(session->context->log, "loop guard", "both ways driven",
                       "branch at b%u => jump", guard);
        graph_decide_branch(function, guard, graph_successor(function, guard, general));
        session_restart(session);
        return;
    }
}

static bool leave_loop(const drive_session *session, block_id header, drive_refusal refusal) {
    record_remark(session->context->log, "loop at b%u stays: %s", header,
                  drive_count_refusal(session->context->counters, refusal));
    return false;
}

static bool give_up(drive_session *session, block_id header) {
    session->context->counters->loops_seen++;
    return leave_loop(session, header, REFUSAL_loops_left_budget);
}

static bool drive_loop(drive_session *session, block_id header) {
    graph *function = session->function;
    attempt loop = {.session = session};
    session->context->counters->loops_seen++;
    loop.refusal = area_of_loop(function, session->flow, header, &loop.area);
    if (loop.refusal != REFUSAL_NONE || !try_loop(&loop))
        return leave_loop(session, header, loop.refusal);
    block_id guard = area_guard(function, session->flow, loop.accepted.part->area.head);
    session_apply(session, &loop.accepted);
    if (guard != 0 && loop.is_pure)
        drop_guard(session, guard);
    return true;
}

bool pass_drive(graph *function, pass_context *context) {
    return session_visit_loops(function, context, drive_loop, give_up);
}
