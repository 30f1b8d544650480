/* Walks backwards from the end of a stretch. Its start dominates that, so every way meets it. */
#include "facts/stretch.h"

#include "facts/summary.h"

enum { MAX_BLOCKS = 24, MAX_NODES = 256 };

typedef struct {
    const graph *function;
    code_stretch *stretch;
    block_id blocks[MAX_BLOCKS]; /* those whose ends lie within it */
    uint32_t block_count, node_count;
} surveyor;

/* Takes in the nodes from `last` back to, but without, `stop` or the start of the block. */
static bool scan(surveyor *state, node_id last, node_id stop) {
    const graph *function = state->function;
    code_stretch *stretch = state->stretch;
    for (node_id node = last; node != 0 && node != stop; node = node_at(function, node)->previous) {
        uint32_t effects = summary_effects(function, node);
        if (state->node_count++ == MAX_NODES || node_at(function, node)->opcode == NODE_CAUGHT)
            return false;
        if ((effects & (EFFECTS_WRITING | EFFECT_CALLS | EFFECT_THROWS)) != 0)
            stretch->is_quiet = false;
        if ((effects & EFFECTS_WRITING) == 0)
            continue;
        if (stretch->write_count == STRETCH_WRITES)
            return false;
        stretch->writes[stretch->write_count++] = node;
    }
    return true;
}

static bool has_block(const surveyor *state, block_id block) {
    for (uint32_t index = 0; index < state->block_count; index++)
        if (state->blocks[index] == block)
            return true;
    return false;
}

static bool add_predecessors(surveyor *state, const control_flow *flow, block_id block) {
    const index_vector *predecessors = &block_at(state->function, block)->predecessors;
    state->stretch->has_loop |= flow->blocks[block].loop_end != 0;
    for (uint32_t index = 0; index < predecessors->count; index++) {
        if (has_block(state, predecessors->items[index]))
            continue;
        if (state->block_count == MAX_BLOCKS)
            return false;
        state->blocks[state->block_count++] = predecessors->items[index];
    }
    return true;
}

static bool has_other_exit(const surveyor *state, block_id start, block_id end) {
    const graph *function = state->function;
    for (uint32_t index = 0; index < state->block_count; index++) {
        const index_vector *targets = &block_at(function, state->blocks[index])->successors;
        for (uint32_t edge = 0; edge < targets->count; edge++) {
            block_id target = targets->items[edge];
            if (target != end && (target == start || !has_block(state, target)) &&
                node_at(function, block_at(function, target)->first)->opcode != OP_UNREACHABLE)
                return true;
        }
    }
    return false;
}

bool stretch_survey(const graph *function, const control_flow *flow, node_id from, node_id to,
                    code_stretch *out) {
    surveyor state = {.function = function, .stretch = out};
    block_id start = node_at(function, from)->block, end = node_at(function, to)->block;
    *out = (code_stretch){.is_quiet = true};
    if (!scan(&state, node_at(function, to)->previous, from) ||
        (start != end && !add_predecessors(&state, flow, end)))
        return false;
    for (uint32_t index = 0; index < state.block_count; index++) {
        block_id block = state.blocks[index];
        if (!scan(&state, block_at(function, block)->last, from) ||
            (block != start && !add_predecessors(&state, flow, block)))
            return false;
    }
    out->is_quiet = out->is_quiet && !out->has_loop && !has_other_exit(&state, start, end);
    return true;
}

bool stretch_keeps(const graph *function, const value_numbers *numbers, const code_stretch *stretch,
                   const memory_access *place) {
    for (uint32_t index = 0; index < stretch->write_count; index++) {
        described_write write = access_describe_write(function, numbers, stretch->writes[index]);
        if (access_may_change(function, &write, place))
            return false;
    }
    return true;
}
