/* Synthesis from regions of branches and br_tables over code without effects. What control flow
 * costs in bytes depends on the nesting that the emitter finds, so each result is first tried on a
 * copy of the function.
 *
 * Branches in loops stay, except at -Oz: a formula takes up to five times as long as a branch that
 * is predicted, and nothing says which ones are. */
#include "passes/function/pass.h"

#include "cost/engine.h"
#include "graph/tidy.h"
#include "passes/function/synthesize_effort.h"
#include "synth/region.h"

enum {
    REGION_NODES = 8,
    DEEP_REGION_NODES = 32,
    CONDITIONS = 2,
    /* Trials may emit the function this many times, and this many nodes besides. */
    TRIALS = 4,
    TRIAL_NODES = 20000,
    GROWTH_PER_REGION = 8,
};

typedef struct {
    synthesis_run run;
    size_t size; /* of the function as it stands, or 0 before it is needed */
    uint64_t trial_nodes;
} region_pass;

static bool pays(region_pass *state, const branch_region *region, const slice *cutout,
                 const synth_result *result) {
    graph *function = state->run.function;
    if (state->size == 0)
        state->size = cost_emitted_bytes(function, state->run.context->settings);
    state->trial_nodes -= state->run.source.node_count;
    arena_mark mark = arena_position(function->memory);
    graph *trial = graph_clone(function, function->memory);
    region_replace(trial, region, cutout, result);
    graph_tidy(trial);
    size_t size = cost_emitted_bytes(trial, state->run.context->settings);
    arena_rewind(function->memory, mark);
    code_cost gain = {.bytes = (int64_t)state->size - (int64_t)size, .time = state->run.saved_time};
    if (gain.bytes < -GROWTH_PER_REGION || !cost_accept(pass_policy(state->run.context), gain))
        return false;
    state->size = size;
    return true;
}

static bool try_region(region_pass *state, const branch_region *region) {
    graph *function = state->run.function;
    pass_context *context = state->run.context;
    block_id header = region->blocks.items[0];
    slicer cut = slicer_start(&state->run.source, header);
    slice cutout;
    synth_result result;
    if (!region_slice(&cut, region))
        return false;
    slicer_add_conditions(&cut, CONDITIONS, false);
    if (!synthesis_solve(&state->run, &cut, block_at(function, header)->last, &cutout, &result) ||
        !synthesis_is_worth_a_trial(&state->run, &cutout, &result))
        return false;
    if (!pays(state, region, &cutout, &result)) {
        context->counters->synth_reverted++;
        return false;
    }
    synthesis_note(&state->run, "branches for ", &cutout, &result);
    region_replace(function, region, &cutout, &result);
    context->counters->synth_regions_replaced++;
    /* These have users now that the counts do not show, so they must not seem to die. */
    for (synth_id id = 1; id < cutout.problem.nodes.count; id++)
        if (cutout.values[id] < state->run.source.uses.count)
            state->run.source.uses.items[cutout.values[id]]++;
    return true;
}

/* Replacing a region takes paths away from no block that stays, so dominance and conditions that
 * were computed before still hold; and outer regions come first, so later ones are whole. */
bool pass_synthesize_regions(graph *function, pass_context *context) {
    if (context->synthesis == NULL || function->entry == function->last_block)
        return false;
    uint32_t count = function->nodes.count;
    region_pass state = {.run = synthesis_start(function, context),
                         .trial_nodes = (uint64_t)TRIALS * count + TRIAL_NODES};
    bool changed = false;
    FOR_EACH_BLOCK (function, header) {
        if (cost_guards_time(level_of(context->settings), state.run.source.flow, header))
            continue;
        branch_region regions[REGION_CHOICES];
        uint32_t left = region_find(&state.run.source, header,
                                    state.run.deep ? DEEP_REGION_NODES : REGION_NODES, regions);
        for (bool replaced = false; left > 0 && !replaced && state.trial_nodes >= count &&
                                    synthesis_goes_on(&state.run);) {
            arena_mark mark = arena_position(function->scratch);
            replaced = try_region(&state, &regions[--left]);
            changed = changed || replaced;
            arena_rewind(function->scratch, mark);
        }
    }
    return changed;
}
