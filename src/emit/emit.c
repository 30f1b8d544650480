/* Runs the emitter's stages. Which edges need a block of their own is known only once the copies
 * are placed, so an attempt may edit the graph and ask for another; the smallest result is kept. */
#include "emit/emitter.h"
#include "graph/tidy.h"
#include "support/level.h"

enum {
    CAREFUL_SPLITS = 5,
    MOST_SUCCESSES = 3,
    MOST_SEPARATIONS = 2,
    STEPS_PER_ITEM = 400,
    STEPS_ALLOWED = 8000000
};

/* The last resort: after this no copy can be blocked. */
static void split_all_edges_into_phis(const emitter *state) {
    graph *function = state->function;
    for (uint32_t position = 0; position < state->flow.count; position++) {
        block_id block = state->flow.order[position];
        if (node_at(function, block_at(function, block)->first)->opcode != NODE_PHI)
            continue;
        for (uint32_t slot = 0; slot < block_at(function, block)->predecessors.count; slot++) {
            block_id source = graph_predecessor(function, block, slot);
            uint32_t opcode = graph_terminator(function, source)->opcode;
            if (opcode == OP_BR_TABLE || state->plans[source].null_check != 0 ||
                (opcode == OP_BR_IF && state->plans[block].result != 0))
                graph_split_edge(function, source, block);
        }
    }
}

static bool emitted_nothing(const emitter *state, block_id block) {
    const graph *function = state->function;
    node_id node = block_at(function, block)->last;
    node_id before = node_at(function, node)->previous;
    return node_at(function, node)->opcode == OP_BR && state->flow.blocks[block].loop_end == 0 &&
           (before == 0 || node_at(function, before)->opcode == NODE_PHI) &&
           state->items.items[state->plans[block].jump_item].copies == 0 &&
           state->plans[block].result == 0 &&
           state->plans[state->plans[block].jump_target].result == 0 && block != function->entry;
}

/* Bypasses the blocks that were kept for copies and got none. */
static bool remove_empty_blocks(const emitter *state) {
    graph *function = state->function;
    bool changed = false;
    for (uint32_t position = state->flow.count; position-- > 0;) {
        block_id block = state->flow.order[position];
        if (!emitted_nothing(state, block) ||
            !graph_phis_only_pass_on(function, block, state->uses))
            continue;
        for (uint32_t entry = block_at(function, block)->predecessors.count; entry-- > 0;)
            changed |= graph_bypass_edge(function, block, entry, state->uses);
        if (block_at(function, block)->predecessors.count == 0)
            graph_remove_block(function, block);
    }
    return changed;
}

/* A loop's phi that outlives the computing of its next value forces a copy on the back edge. A copy
 * of the phi at the loop's head does the same with a tee. */
static bool hold_long_lived_phis(const emitter *state) {
    graph *function = state->function;
    bool *wanted = ARENA_ARRAY(state->memory, bool, function->nodes.count);
    bool changed = false;
    for (uint32_t index = 1; index < state->copies.count; index++) {
        const value_copy *copy = &state->copies.items[index];
        block_id header = node_at(function, copy->phi)->block;
        const graph_node *next = node_at(function, copy->value);
        bool is_inside = next->block != 0 && state->flow.blocks[next->block].position >=
                                                 state->flow.blocks[header].position;
        if (state->flow.blocks[header].loop_end != 0 && is_inside && next->opcode != NODE_HOLD &&
            next->home == node_at(function, copy->phi)->home)
            changed = wanted[copy->phi] = true;
    }
    if (changed)
        emit_hold_phis(function, wanted);
    return changed;
}

static void keep_if_smaller(emitted_function *best, emitted_function candidate, arena *memory) {
    if (best->body.size != 0 && best->body.size <= candidate.body.size)
        return;
    *best = candidate;
    best->body.data = arena_copy(memory, candidate.body.data, candidate.body.size);
    best->origins =
        arena_copy(memory, candidate.origins, candidate.origin_count * sizeof(code_origin));
    best->pinned.items =
        arena_copy(memory, candidate.pinned.items, candidate.pinned.count * sizeof(uint32_t));
}

/* The attempts at one copy of the graph. */
typedef struct {
    graph *function;
    emit_style style;
    uint32_t splits; /* attempts that ended in blocked copies */
    uint32_t successes;
    uint32_t separations; /* attempts that ended in values set apart */
    index_map set_apart;
    emitted_function *best;
} attempts;

static void unblock(const emitter *state, bool thoroughly) {
    graph *function = state->function;
    if (thoroughly)
        split_all_edges_into_phis(state);
    for (uint32_t index = 0; index < state->blocked.count; index++) {
        phi_input input = state->blocked.items[index];
        block_id target = node_at(function, input.phi)->block;
        if (graph_has_edge(function, input.source, target))
            graph_split_edge(function, input.source, target);
    }
}

/* A block that opens in front of its first branch's operands may take in the set of a non-nullable
 * local, which the validator then forgets at its end. Returns whether there are new suspects. */
static bool set_references_apart(attempts *tried, const emitter *state) {
    const graph *function = tried->function;
    uint32_t known = tried->set_apart.count;
    if ((function->module->features & FEATURE_GC) == 0 || tried->separations == MOST_SEPARATIONS)
        return false;
    for (node_id value = 1; value < function->nodes.count; value++)
        if (!type_has_default(node_at(function, value)->type) &&
            state->variables[value].definition != 0 && emit_variable(state, value)->is_read_unset)
            map_put(function->memory, &tried->set_apart, value, 1);
    tried->separations += tried->set_apart.count != known;
    return tried->set_apart.count != known;
}

/* Returns whether something has changed for another attempt. */
static bool attempt(attempts *tried) {
    graph *function = tried->function;
    emitter state = {
        .function = function,
        .memory = function->scratch,
        .style = tried->style,
        .flow = graph_control_flow(function),
        .set_apart = &tried->set_apart,
        .uses = graph_count_uses(function),
        .steps_left = STEPS_ALLOWED + (uint64_t)STEPS_PER_ITEM * function->nodes.count,
    };
    emit_structure(&state);
    emit_schedule(&state);
    emit_compute_ranges(&state);
    emit_coalesce(&state);
    if (state.blocked.count != 0) {
        unblock(&state, ++tried->splits > CAREFUL_SPLITS);
        return true;
    }
    emit_find_unset_reads(&state);
    if (set_references_apart(tried, &state))
        return true;
    emit_color(&state);
    keep_if_smaller(tried->best, emit_encode(&state), function->memory);
    if (++tried->successes == MOST_SUCCESSES)
        return false;
    state.uses = graph_count_uses(function);
    bool changed = remove_empty_blocks(&state);
    return (tried->successes == 1 && hold_long_lived_phis(&state)) || changed;
}

static void emit_in_style(const graph *original, emit_style style, emitted_function *best) {
    /* The copy lives in the scratch arena and takes the original's arena as its own scratch. */
    graph *function = graph_clone(original, original->scratch);
    function->scratch = original->memory;
    arena_mark mark = arena_position(function->scratch);
    emit_strip_negations(function);
    emit_bypass_copy_blocks(function, style);
    if (!style.for_speed)
        emit_share_constants(function, style);
    emit_arrange_null_branches(function);
    emit_choose_results(function, style);
    attempts tried = {.function = function, .style = style, .best = best};
    do {
        arena_rewind(function->scratch, mark);
    } while (attempt(&tried));
    arena_rewind(function->scratch, mark);
}

emitted_function emit_function(const graph *function, const settings *chosen) {
    arena_mark mark = arena_position(function->scratch);
    emitted_function best = {0};
    emit_style style = {.for_speed = function->spares_instructions,
                        .for_size = level_of(chosen)->favors_size,
                        .follow_results = chosen->keep_locals,
                        .follow_locals = chosen->keep_locals};
    emit_in_style(function, style, &best);
    style.follow_results = true;
    if (level_of(chosen)->only_size && !chosen->keep_locals)
        emit_in_style(function, style, &best);
    emitted_function kept = {0};
    keep_if_smaller(&kept, best, function->memory);
    arena_rewind(function->scratch, mark);
    return kept;
}
