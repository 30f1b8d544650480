/* A slice's budget grows with its promise and, when speed is the aim, with its loop depth. A small
 * module has time for more, and for enumeration as well. Nothing else around a slice counts, so it
 * keeps its budget, and with that its place in a cache, while the code around it changes. */
#include "passes/function/synthesize_effort.h"

#include "synth/promise.h"
#include "synth/text.h"

#include <math.h>

enum {
    /* For all the slices of one pass over a function, with and without enumeration. */
    ENUMERATION_TICKS = 100000000,
    FUNCTION_TICKS = 4000000,
    TICKS_PER_NODE = 400,
    ENUMERATING_BOOST = 16,
    ENUMERATING_EFFORT = 400,
    NODES_PER_GAIN = 250, /* that are worth emitting for each byte or cycle that may be saved */
    GROWTH_PER_REWRITE = 8,
    SLOWDOWN_FOR_SIZE = 4,
};

synthesis_run synthesis_start(graph *function, pass_context *context) {
    const settings *chosen = context->settings;
    const level_row *level = level_of(chosen);
    uint32_t boost = synth_session_boost(context->synthesis, function->module);
    bool enumerates = boost >= ENUMERATING_BOOST || chosen->effort >= ENUMERATING_EFFORT ||
                      synth_session_is_observed(context->synthesis);
    uint64_t cap =
        enumerates ? ENUMERATION_TICKS
                   : (FUNCTION_TICKS + TICKS_PER_NODE * (uint64_t)function->nodes.count) * boost;
    uint64_t scaled = synth_budget_for(chosen, cap).ticks;
    return (synthesis_run){
        .function = function,
        .context = context,
        .source = slice_source_of(function, facts_compute(function)),
        .ticks = (uint64_t)level->synthesis_ticks * boost,
        .deep = level->searches_deeply || boost >= ENUMERATING_BOOST,
        .enumerates = enumerates,
        .account = {.memory = function->memory, .ticks_left = scaled > cap ? scaled : cap},
    };
}

bool synthesis_goes_on(const synthesis_run *run) {
    return run->account.ticks_left != 0 && !pass_out_of_time(run->context);
}

/* From 8 to 275: the few slices of great promise get most. */
static uint64_t percent_for(uint32_t promise) {
    return 8 + (promise + promise * promise / PROMISE_GREATEST) * 25 / 48;
}

static uint64_t ticks_for(const synthesis_run *run, const synth_problem *problem, node_id root,
                          uint32_t promise) {
    uint64_t ticks = run->ticks;
    if (!run->enumerates)
        ticks = ticks * percent_for(promise) / 100 / (run->deep ? 1 : 2);
    else if (run->deep && node_is_terminator(node_at(run->function, root)))
        ticks *= 4;
    else if (problem->bound.bytes >= 16)
        ticks *= 2;
    uint32_t depth = run->source.flow->blocks[node_at(run->function, root)->block].loop_depth;
    if (problem->objective == OBJECTIVE_SPEED && depth > 0)
        ticks *= depth > 1 ? 4 : 2;
    return ticks;
}

bool synthesis_solve(synthesis_run *run, slicer *cut, node_id root, slice *cutout,
                     synth_result *result) {
    pass_context *context = run->context;
    const settings *chosen = context->settings;
    slicer_price(cut);
    uint32_t promise = synth_promise(cut->memory, &cut->builder.problem);
    if (!run->enumerates && promise <= (run->deep ? PROMISE_NONE : PROMISE_FAINT))
        return false;
    *cutout = slicer_finish(cut);
    synth_problem *problem = &cutout->problem;
    code_cost old = problem->bound;
    problem->sign_extension = (context->features & FEATURE_SIGN_EXTENSION) != 0;
    problem->objective = level_of(chosen)->favors_size ? OBJECTIVE_SIZE : OBJECTIVE_SPEED;
    problem->byte_limit = (uint32_t)old.bytes;
    if (problem->objective == OBJECTIVE_SIZE)
        problem->bound.time = 0;
    else if (cost_affordable(pass_policy(context), INFINITY) >= GROWTH_PER_REWRITE)
        problem->byte_limit += GROWTH_PER_REWRITE;
    if (context->profile != NULL)
        problem->executions = profile_count(context->profile, node_at(run->function, root)->offset);
    context->counters->synth_slices++;
    bool had_ticks = run->account.ticks_left != 0;
    synth_tools tools = {run->function->scratch, context->solver, context->counters};
    synth_budget budget = synth_budget_for(chosen, ticks_for(run, problem, root, promise));
    if (!run->enumerates)
        budget.disabled |= SYNTH_ENUMERATION | (run->deep ? 0U : SYNTH_SLOW_PROOFS);
    *result = synth_session_solve(context->synthesis, &tools, problem, budget, &run->account);
    if (had_ticks && run->account.ticks_left == 0) {
        context->counters->synth_budgets_spent++;
        record_remark(context->log, "synthesis stops here: the function's budget ran out");
    }
    run->saved_time = old.time - result->cost.time;
    return result->found && (level_of(chosen)->only_size || run->saved_time >= -SLOWDOWN_FOR_SIZE);
}

bool synthesis_is_worth_a_trial(const synthesis_run *run, const slice *cutout,
                                const synth_result *result) {
    int64_t hope = cutout->problem.bound.bytes - result->cost.bytes;
    if (cutout->problem.objective == OBJECTIVE_SPEED)
        hope += (int64_t)run->saved_time;
    return run->enumerates || (hope + 1) * NODES_PER_GAIN >= run->source.node_count;
}

void synthesis_note(const synthesis_run *run, const char *what, const slice *cutout,
                    const synth_result *result) {
    if (run->context->log == NULL)
        return;
    byte_vector text = {0};
    synth_describe(run->function->scratch, &text, &cutout->problem, result, cutout->values);
    record_rewrite(run->context->log, "synthesize", "proved by the solver", "%s%.*s", what,
                   (int)text.count, (const char *)text.items);
}
