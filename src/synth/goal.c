/* Sets a search up: its samples, and the bank's first entries. Besides the values at hand, those
 * are the problem's own subexpressions and a few constants. Such hints only bring likely candidates
 * forward; every constant is also within reach as a symbolic one. */
#include "synth/goal.h"

#include "synth/assemble.h"
#include "synth/cost.h"
#include "synth/engine.h"

#include <string.h>

enum {
    DEEP_TICKS = 1000000, /* from here on, every operation is tried */
    RESERVE_BATCHES = 12,
    ALL_HINTS_UP_TO = 8,
    HINTS_OF_MANY = 3,
    MAX_LISTED_PARTS = 24,
};

static void list_constant(engine *search, uint32_t width, uint64_t bits) {
    bank_list(&search->bank, bank_constant(&search->bank, width, bits));
}

static void list_hints(engine *search, bool deep) {
    const synth_problem *problem = search->problem;
    const index_vector *constants = &search->samples.source.constants;
    bool has_width[2] = {false, false};
    for (synth_id id = 1; id < problem->nodes.count; id++)
        has_width[width_index(problem->nodes.items[id].width)] = true;
    /* Of many constants, the last are those nearest to the goal. */
    uint32_t first = constants->count <= ALL_HINTS_UP_TO ? 0 : constants->count - HINTS_OF_MANY;
    for (uint32_t width = 32; width <= 64; width += 32) {
        if (!has_width[width_index(width)])
            continue;
        for (uint32_t index = first; index < constants->count; index++) {
            const synth_node *node = &problem->nodes.items[constants->items[index]];
            list_constant(search, width, (uint64_t)integer_signed(node->bits, node->width));
        }
        if (deep) {
            list_constant(search, width, 0);
            list_constant(search, width, 1);
            list_constant(search, width, UINT64_MAX);
        }
    }
}

/* The entry that computes a hidden node as the problem does, or 0 if it needs a hidden input. */
static entry_id own_entry(engine *search, const synth_node *node, const entry_id *entries) {
    if (synth_is_constant(node))
        return bank_constant(&search->bank, node->width, node->bits);
    entry_id operands[3] = {0};
    for (uint32_t position = 0; position < synth_operand_count(node->opcode); position++) {
        operands[position] = entries[node->operands[position]];
        if (operands[position] == 0)
            return 0;
    }
    return node->opcode == SYNTH_INPUT
               ? 0
               : bank_operation(&search->bank, alphabet_describe(node->opcode, node->width),
                                operands);
}

static entry_id *make_own_entries(engine *search) {
    const synth_problem *problem = search->problem;
    entry_id *entries = ARENA_ARRAY(search->memory, entry_id, problem->nodes.count);
    for (synth_id id = 1; id < problem->nodes.count; id++) {
        const synth_node *node = &problem->nodes.items[id];
        entries[id] = node->access == SYNTH_HIDDEN
                          ? own_entry(search, node, entries)
                          : bank_leaf(&search->bank, id, search->node_inputs[id]);
        search->free_uses += node->access == SYNTH_ON_STACK || node->access == SYNTH_TEED;
    }
    return entries;
}

static void list_leaves(engine *search, const entry_id *entries) {
    const synth_problem *problem = search->problem;
    /* Of leaves that are equal under the conditions, the cheapest is listed first. */
    static const uint8_t order[] = {SYNTH_TEED, SYNTH_ON_STACK, SYNTH_IN_LOCAL, SYNTH_TAKEN};
    for (size_t rank = 0; rank < ARRAY_LENGTH(order); rank++)
        for (synth_id id = 1; id < problem->nodes.count; id++)
            if (problem->nodes.items[id].access == order[rank])
                bank_list(&search->bank, entries[id]);
}

static void list_parts(engine *search, const entry_id *entries) {
    const synth_problem *problem = search->problem;
    uint32_t listed = 0;
    for (synth_id id = 1; id < problem->goals[0].node && listed < MAX_LISTED_PARTS; id++) {
        if (entries[id] != 0 && bank_at(&search->bank, entries[id])->operation.arity > 0) {
            bank_list(&search->bank, entries[id]);
            listed++;
        }
    }
}

/* The goal as the problem computes it, or any of its parts, may be good enough already. */
static void try_own_entries(engine *search, const entry_id *entries) {
    const sample_batch *working = search->samples.working;
    for (synth_id id = 1; id < search->problem->nodes.count; id++) {
        const bank_entry *entry = bank_at(&search->bank, entries[id]);
        if (entries[id] != 0 && entry_width(entry) == search->samples.width &&
            entry->traps == working->traps && engine_spent(search) < search->stop_at &&
            search->samples.kernels->first_misfit(entry_width(entry), &working->goal,
                                                  entry->values) == LANE_COUNT)
            (void)match_entry(search, entries[id]);
    }
}

/* Makes a proved program the best so far. */
static void adopt(engine *search, const synth_result *seed, const entry_id *own_entries) {
    uint32_t first = search->problem->nodes.count;
    entry_id *entries = ARENA_ARRAY(search->memory, entry_id, first + seed->nodes.count);
    memcpy(entries, own_entries, first * sizeof *entries);
    for (uint32_t index = 0; index < seed->nodes.count; index++)
        entries[first + index] = own_entry(search, &seed->nodes.items[index], entries);
    search->base = entries[seed->outputs[0]];
    search->best = *seed;
}

static bool draw_samples(engine *search, const goal_context *context, bool deep) {
    sampler *source = &search->samples.source;
    for (uint32_t example = 0; example < context->example_count; example++)
        if (sampler_load(source, context->examples + (size_t)example * source->inputs.count))
            samples_remember(&search->samples);
    if (samples_draw(&search->samples, LANE_COUNT))
        return true;
    source->any_valid = deep && !search->guessing &&
                        proof_find_inputs(search->prover, search->scratch, search->problem, NULL,
                                          source->last_valid) == SOLVER_SATISFIABLE;
    return source->any_valid && samples_draw(&search->samples, LANE_COUNT);
}

static synth_result enumerate(const goal_context *context, const synth_problem *problem,
                              synth_budget budget, const synth_result *seed) {
    bool deep = budget.ticks >= DEEP_TICKS;
    engine *search = ARENA_NEW(context->memory, engine);
    search->memory = context->memory;
    search->scratch = context->scratch;
    search->problem = problem;
    search->prover = context->prover;
    search->counters = context->prover->counters;
    search->pruners = SYNTH_PRUNE_ALL & ~budget.disabled;
    search->guessing = context->guessing;
    bool own_operations = (budget.disabled & SYNTH_FOREIGN_OPERATIONS) != 0;
    search->alphabet =
        context->lean
            ? alphabet_lean(search->memory, problem->nodes.items[problem->goals[0].node].width)
            : alphabet_for(search->memory, problem, deep && !own_operations);
    search->samples = samples_start(search->memory, problem, NULL, RESERVE_BATCHES);
    search->prover->ticks = 0;
    if (!draw_samples(search, context, deep))
        return *seed;
    prune_prepare(search);
    bank_start(&search->bank, search->memory, &search->alphabet, &search->samples);
    entry_id *entries = make_own_entries(search);
    if (!context->lean)
        list_hints(search, deep);
    list_leaves(search, entries);
    if (!context->lean) {
        list_parts(search, entries);
        search->base = entries[problem->goals[0].node];
    }
    search->stop_at = engine_spent(search) + budget.ticks;
    if (seed->found)
        adopt(search, seed, entries);
    match_set_bound(search, seed->found ? seed->cost : problem->bound);
    try_own_entries(search, entries);
    bool covered = schedule_run(search, budget.ticks);
    search->best.exhaustive = covered && (search->alphabet.complete || own_operations);
    search->counters->synth_ticks += engine_spent(search);
    search->counters->synth_candidates += search->bank.candidates;
    return search->best;
}

synth_result goal_search(const goal_context *context, const synth_problem *problem,
                         synth_budget budget, const synth_result *seed) {
    arena_mark kept = arena_position(context->memory), mark = arena_position(context->scratch);
    synth_result result = enumerate(context, problem, budget, seed);
    result = synth_result_copy(context->scratch, &result);
    arena_rewind(context->memory, kept);
    result = synth_result_copy(context->memory, &result);
    arena_rewind(context->scratch, mark);
    return result;
}
