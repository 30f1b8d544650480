/* Drives into callees. A call on constants is run; one whose callee's branches the caller's
 * configuration decides is driven, and what is left of the callee takes its place if that pays.
 * The callee's code is that of the input module, which its optimized code is equivalent to. */
#include "passes/function/pass.h"

#include "drive/sample.h"
#include "passes/function/drive_session.h"

enum { SMALL_CALLEE_BYTES = 160, RESIDUE_STEPS = 600, RESIDUE_EFFECTS = 12 };
static const double call_overhead = 4;

static uint32_t count_constant_arguments(const graph *function, node_id call) {
    uint32_t count = 0;
    for (uint32_t position = 0; position < node_at(function, call)->operand_count; position++)
        count += run_constant(node_at(function, graph_operand(function, call, position))).known;
    return count;
}

/* Runs the callee on the constant arguments, and on `filler` for the other integers. */
static run_outcome run_callee(drive_session *session, node_id call, const graph *callee,
                              run_value filler, run_limits limits) {
    const graph *function = session->function;
    uint32_t count = node_at(function, call)->operand_count;
    run_value *arguments = ARENA_ARRAY(function->scratch, run_value, count);
    for (uint32_t position = 0; position < count; position++) {
        const graph_node *argument = node_at(function, graph_operand(function, call, position));
        arguments[position] = !node_is_constant(argument) && type_is_integer(argument->type)
                                  ? filler
                                  : run_constant(argument);
    }
    return run_graph(callee, arguments, limits, &session->tools);
}

static proposal propose_constants(drive_session *session, node_id call, const graph *callee,
                                  fragment *part) {
    run_outcome outcome = run_callee(session, call, callee, (run_value){0},
                                     (run_limits){.steps = session->tools.budget.run_steps / 2});
    if (!run_is_conclusive(callee, &outcome))
        return (proposal){0};
    *part = fragment_of_call(session->function, call);
    return (proposal){part,
                      sample_constants(callee, &outcome),
                      (double)outcome.steps + call_overhead,
                      "evaluated call",
                      "run to its end",
                      &session->context->counters->calls_evaluated};
}

static proposal propose_residue(drive_session *session, node_id call, const graph *callee,
                                fragment *part) {
    run_limits limits = {
        .steps = RESIDUE_STEPS, .unknowns = UINT32_MAX, .effects = RESIDUE_EFFECTS};
    /* Only a callee whose way depends on nothing but its arguments is worth an analysis. */
    run_outcome probe = run_callee(session, call, callee, (run_value){1, true}, limits);
    if (probe.ending != RUN_LEFT || probe.decided == 0 || !session_analyse(session))
        return (proposal){0};
    *part = fragment_of_call(session->function, call);
    entry_state known = entry_state_at(session->function, session->facts, part, &session->tools);
    if (!fragment_inline_calls(part, &session->tools, SMALL_CALLEE_BYTES) ||
        !sample_runs(part, &known, limits).takes_one_way)
        return (proposal){0};
    session->context->counters->calls_tried++;
    process *tree = process_drive(part, &known, RESIDUE_STEPS);
    /* A trap in the residue would be blamed on the caller's line. */
    if (tree == NULL || (tree->has_effects && session->context->positions.table != NULL))
        return (proposal){0};
    graph *code = process_compress(tree);
    if (code->entry != code->last_block)
        return (proposal){0};
    return (proposal){part,
                      code,
                      tree->steps + call_overhead - process_residue_steps(tree, code),
                      "specialized call",
                      "callee driven",
                      &session->context->counters->calls_specialized};
}

static bool drive_call(drive_session *session, node_id call) {
    graph *function = session->function;
    bool is_constant =
        count_constant_arguments(function, call) == node_at(function, call)->operand_count;
    const graph *callee = drive_callee(&session->tools, function, call,
                                       is_constant ? RUN_CALLEE_BYTES : SMALL_CALLEE_BYTES);
    if (callee == NULL)
        return false;
    arena_mark mark = arena_position(function->scratch);
    bool was_analysed = session->facts != NULL;
    fragment part;
    proposal offer = is_constant ? propose_constants(session, call, callee, &part) : (proposal){0};
    if (offer.code == NULL)
        offer = propose_residue(session, call, callee, &part);
    if (offer.code != NULL && session_analyse(session) && session_accepts(session, &offer)) {
        session_apply(session, &offer);
        return true;
    }
    if (was_analysed || session->facts == NULL)
        arena_rewind(function->scratch, mark);
    return false;
}

bool pass_drive_calls(graph *function, pass_context *context) {
    index_vector calls = {0};
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (node_at(function, node)->opcode == OP_CALL)
                VECTOR_PUSH(function->scratch, &calls, node);
    drive_session session = session_open(function, context);
    bool changed = false;
    for (uint32_t index = 0; index < calls.count && !pass_out_of_time(context); index++)
        changed |= drive_call(&session, calls.items[index]);
    return changed;
}
