/* A replacement's bytes are estimated first. Where the estimate for a loop is close to what can be
 * afforded, the function is emitted with and without it. */
#include "passes/function/drive_session.h"

#include "cost/estimate.h"
#include "cost/frequency.h"
#include "drive/describe.h"
#include "drive/splice.h"
#include "graph/tidy.h"

enum { ESTIMATE_ERROR = 16, EMISSION_WEIGHT = 10 };

drive_session session_open(graph *function, pass_context *context) {
    return (drive_session){.function = function,
                           .context = context,
                           .tools = {.settings = context->settings,
                                     .counters = context->counters,
                                     .solver = context->solver,
                                     .features = context->features,
                                     .budget = drive_budget_for(function, context->settings)},
                           .start = arena_position(function->scratch)};
}

static bool pay_for_pass(drive_session *session, uint64_t weight) {
    uint64_t price = weight * session->function->nodes.count;
    return drive_take(&session->tools.budget.graph_steps, price) == price;
}

bool session_analyse(drive_session *session) {
    const graph *function = session->function;
    if (session->facts != NULL)
        return true;
    if (!pay_for_pass(session, 1))
        return false;
    session->facts = facts_compute(function);
    session->flow = facts_control_flow(session->facts);
    session->uses = graph_list_uses(function);
    session->frequencies = cost_frequencies(function, session->flow, session->context->profile);
    return true;
}

void session_restart(drive_session *session) {
    arena_rewind(session->function->scratch, session->start);
    graph_tidy(session->function);
    session->facts = NULL;
    session->bytes = 0;
}

static bool visit_loop(drive_session *session, block_id header, loop_visitor *visit) {
    graph *function = session->function;
    arena_mark memory_mark = arena_position(function->memory);
    arena_mark scratch_mark = arena_position(function->scratch);
    if (visit(session, header))
        return true;
    arena_rewind(function->scratch, scratch_mark);
    arena_rewind(function->memory, memory_mark);
    session->tools.callees = (callee_cache){0};
    return false;
}

bool session_visit_loops(graph *function, pass_context *context, loop_visitor *visit,
                         loop_visitor *give_up) {
    control_flow original = graph_control_flow(function);
    drive_session session = session_open(function, context);
    bool changed = false;
    for (uint32_t position = original.count; position-- > 0;) {
        block_id header = original.order[position];
        if (original.blocks[header].loop_end == 0 || block_at(function, header)->removed)
            continue;
        if (pass_out_of_time(context))
            break;
        if (!session_analyse(&session)) {
            if (give_up != NULL)
                give_up(&session, header);
        } else if (session.flow->blocks[header].loop_end != 0) {
            changed |= visit_loop(&session, header, visit);
        }
    }
    return changed;
}

fragment *session_extract(const drive_session *session, const drive_area *area) {
    fragment part = fragment_of_area(session->function, session->flow, &session->uses, area);
    return arena_copy(session->function->scratch, &part, sizeof part);
}

entry_state *session_configure(drive_session *session, fragment *part) {
    entry_state known = entry_state_at(session->function, session->facts, part, &session->tools);
    return arena_copy(session->function->scratch, &known, sizeof known);
}

uint32_t session_affordable(const drive_session *session, double saved_steps) {
    return cost_affordable(pass_policy(session->context), saved_steps);
}

/* With the proposal, if there is one. */
static uint32_t emitted_bytes(const drive_session *session, const proposal *offer) {
    graph *function = session->function;
    arena_mark memory_mark = arena_position(function->memory);
    arena_mark scratch_mark = arena_position(function->scratch);
    if (offer != NULL) {
        function = graph_clone(function, function->memory);
        splice_fragment(function, &session->uses, offer->part, offer->code);
        graph_tidy(function);
    }
    uint32_t bytes = cost_emitted_bytes(function, session->context->settings);
    arena_rewind(function->scratch, scratch_mark);
    arena_rewind(session->function->memory, memory_mark);
    return bytes;
}

/* The bytes that go with the fragment. */
static int64_t replaced_bytes(const drive_session *session, const proposal *offer) {
    const fragment *part = offer->part;
    if (part->call == 0)
        return splice_keeps_loop(part, offer->code) ? 0 : estimate_code(part->body).bytes;
    return estimate_code(fragment_of_call(session->function, part->call).body).bytes;
}

/* How often the fragment is entered, for each call of the function. */
static double entry_frequency(const drive_session *session, const fragment *part) {
    block_id head = part->area.head;
    if (part->call == 0 && part->area.entry != ENTER_BRANCH)
        head = session->flow->blocks[head].dominator;
    /* The guess halves at every branch, but what a program spends its time in is rarely cold. */
    float least = session->context->profile == NULL ? 0.5F : 0.001F;
    return session->frequencies[head] > least ? session->frequencies[head] : least;
}

bool session_accepts(drive_session *session, const proposal *offer) {
    if (offer->code == NULL)
        return false;
    cost_policy policy = pass_policy(session->context);
    float time = (float)(offer->saved_steps * entry_frequency(session, offer->part));
    /* It is not worth measuring if even a saving of bytes would not do. */
    if (!cost_pays(policy, (code_cost){.bytes = 1, .time = time}))
        return false;
    int64_t affordable = cost_affordable(policy, time);
    int64_t growth = estimate_code(offer->code).bytes - replaced_bytes(session, offer);
    /* The estimate does not see what a peeled trip makes needless in the loop. */
    bool may_shrink_loop = splice_keeps_loop(offer->part, offer->code);
    bool is_close = growth > affordable - ESTIMATE_ERROR &&
                    growth <= affordable + (may_shrink_loop ? 2 : 1) * ESTIMATE_ERROR;
    if (is_close && offer->part->call == 0 && pay_for_pass(session, EMISSION_WEIGHT)) {
        if (session->bytes == 0)
            session->bytes = emitted_bytes(session, NULL);
        growth = (int64_t)emitted_bytes(session, offer) - session->bytes;
    }
    return cost_accept(policy, (code_cost){.bytes = -growth, .time = time});
}

void session_apply(drive_session *session, const proposal *offer) {
    graph *function = session->function;
    const fragment *part = offer->part;
    ++*offer->counter;
    if (session->context->log != NULL)
        record_rewrite(session->context->log, offer->technique, offer->proof, "%s%u => %s",
                       part->call != 0 ? "call of function " : "code from b",
                       part->call != 0 ? node_at(function, part->call)->immediate.index
                                       : part->area.head,
                       describe_replacement(offer->code, part));
    splice_fragment(function, &session->uses, part, offer->code);
    session_restart(session);
}

void session_note_tree(const drive_session *session, const process *tree, const fragment *part) {
    if (session->context->log == NULL)
        return;
    line_list lines = describe_process(tree, part);
    for (uint32_t index = 0; index < lines.count; index++)
        record_remark(session->context->log, "%s", lines.items[index]);
}
