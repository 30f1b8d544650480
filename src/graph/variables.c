/* Each variable is resolved on its own: walk back from its reads to find the blocks that it is
 * live into, then forward through those blocks, adding a phi where predecessors disagree or where
 * a loop writes it. The work is the size of the live ranges, and no dead phi is ever made. */
#include "graph/variables.h"

#include "graph/analysis.h"

/* Steps of live range allowed for each block and node, beyond a fixed allowance. */
enum { STEPS_PER_ITEM = 200, STEPS_ALLOWED = 4000000 };

node_id variable_read(graph *function, variable *source, block_id block) {
    if (source->current.block != block) {
        node_id placeholder = graph_new_node(function, NODE_REMOVED, source->type, 0, NULL);
        source->current = (variable_access){.block = block, .value = placeholder};
        VECTOR_PUSH(function->scratch, &source->reads, source->current);
    }
    return source->current.value;
}

void variable_write(graph *function, variable *target, block_id block, node_id value) {
    target->current = (variable_access){block, value, block_at(function, block)->last};
    if (target->writes.count != 0 && VECTOR_LAST(&target->writes).block == block)
        target->current.preceding = VECTOR_POP(&target->writes).preceding;
    VECTOR_PUSH(function->scratch, &target->writes, target->current);
}

typedef struct {
    uint32_t writer; /* 1 + the variable that `written` belongs to */
    node_id written;
    node_id entering;
} block_state;

typedef struct {
    graph *function;
    control_flow flow;
    block_state *blocks;
    uint64_t *live; /* a bit for each layout position */
    uint32_t lowest, highest;
    block_id *pending;
    index_vector phis;
    uint64_t steps_left;
    const variable *subject;
    uint32_t number;
} resolver;

static bool is_written_in(const resolver *state, block_id block) {
    return state->blocks[block].writer == state->number + 1;
}

static uint32_t position_of_write(const resolver *state, uint32_t index) {
    const access_vector *writes = &state->subject->writes;
    return index < writes->count ? state->flow.blocks[writes->items[index].block].position
                                 : UINT32_MAX;
}

/* The index of the first write in a block at position `start` or later. */
static uint32_t first_write_from(const resolver *state, uint32_t start) {
    uint32_t low = 0;
    for (uint32_t high = state->subject->writes.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (position_of_write(state, middle) < start)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void spend(resolver *state, uint64_t steps) {
    if (state->steps_left <= steps)
        arena_fail(state->function->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET,
                   "too many locals are live across too many blocks");
    state->steps_left -= steps;
}

static bool mark_live(resolver *state, block_id block) {
    uint32_t position = state->flow.blocks[block].position;
    uint64_t bit = UINT64_C(1) << position % 64;
    if ((state->live[position / 64] & bit) != 0)
        return false;
    state->live[position / 64] |= bit;
    state->lowest = position < state->lowest ? position : state->lowest;
    state->highest = position > state->highest ? position : state->highest;
    return true;
}

static void find_live_blocks(resolver *state) {
    uint32_t count = 0;
    state->lowest = UINT32_MAX;
    state->highest = 0;
    for (uint32_t index = 0; index < state->subject->reads.count; index++)
        if (mark_live(state, state->subject->reads.items[index].block))
            state->pending[count++] = state->subject->reads.items[index].block;
    while (count > 0) {
        const index_vector *sources =
            &block_at(state->function, state->pending[--count])->predecessors;
        spend(state, sources->count);
        for (uint32_t index = 0; index < sources->count; index++)
            if (!is_written_in(state, sources->items[index]) &&
                mark_live(state, sources->items[index]))
                state->pending[count++] = sources->items[index];
    }
}

static node_id value_leaving(const resolver *state, block_id block) {
    const block_state *known = &state->blocks[block];
    node_id value = is_written_in(state, block) ? known->written : known->entering;
    return graph_resolve(state->function, value);
}

static node_id initial_value(graph *function, value_type type) {
    if (!type_is_reference(type))
        return graph_constant(function, type, 0);
    type |= TYPE_NULLABLE;
    return graph_intern_constant(function, OP_REF_NULL, type, (wasm_immediate){.bits = type});
}

static node_id add_phi(resolver *state, block_id block) {
    graph *function = state->function;
    node_id phi = graph_new_phi(function, block, state->subject->type);
    if (state->number < function->local_types.count)
        node_at(function, phi)->home = state->number + 1;
    else
        node_at(function, phi)->immediate.index = 1;
    VECTOR_PUSH(function->scratch, &state->phis, phi);
    return phi;
}

static node_id value_entering(resolver *state, block_id block) {
    const block_flow *place = &state->flow.blocks[block];
    if (place->position == 0)
        return initial_value(state->function, state->subject->type);
    if (place->loop_end != 0 &&
        position_of_write(state, first_write_from(state, place->position)) < place->loop_end)
        return add_phi(state, block);
    const index_vector *sources = &block_at(state->function, block)->predecessors;
    node_id common = 0;
    for (uint32_t index = 0; index < sources->count; index++) {
        if (state->flow.blocks[sources->items[index]].position >= place->position)
            continue;
        node_id value = value_leaving(state, sources->items[index]);
        if (common != 0 && value != common)
            return add_phi(state, block);
        common = value;
    }
    return common;
}

/* Whether control goes from a write straight out of the positions from `start` up to `end`, past
 * nothing that throws. The emitter's copies on the way out of a try body are such writes. */
static bool leaves_at_once(resolver *state, variable_access write, uint32_t start, uint32_t end) {
    const graph *function = state->function;
    node_id node = write.preceding != 0 ? node_at(function, write.preceding)->next
                                        : block_at(function, write.block)->first;
    for (;; spend(state, 1)) {
        const graph_node *item = node_at(function, node);
        if (item->opcode == OP_RETURN)
            return true;
        if ((node_effects(function, node) & EFFECT_THROWS) != 0 ||
            (item->next == 0 && item->opcode != OP_BR))
            return false;
        node = item->next;
        if (node != 0)
            continue;
        block_id target = graph_successor(function, item->block, 0);
        uint32_t position = state->flow.blocks[target].position;
        if (position < start || position >= end)
            return true;
        if (position <= state->flow.blocks[item->block].position)
            return false;
        node = block_at(function, target)->first;
    }
}

static bool is_handler_of_writing_body(resolver *state, block_id block) {
    if (node_at(state->function, block_at(state->function, block)->first)->opcode != NODE_CAUGHT)
        return false;
    block_id opener = graph_predecessor(state->function, block, 0);
    uint32_t start = state->flow.blocks[opener].position + 1;
    uint32_t end = state->flow.blocks[graph_successor(state->function, opener, 1)].position;
    for (uint32_t index = first_write_from(state, start); position_of_write(state, index) < end;
         index++) {
        spend(state, 1);
        if (!leaves_at_once(state, state->subject->writes.items[index], start, end))
            return true;
    }
    return false;
}

static void tie_reads(resolver *state) {
    graph *function = state->function;
    for (uint32_t index = 0; index < state->phis.count; index++) {
        node_id phi = state->phis.items[index];
        const index_vector *sources =
            &block_at(function, node_at(function, phi)->block)->predecessors;
        for (uint32_t source = 0; source < sources->count; source++)
            graph_add_operand(function, phi, value_leaving(state, sources->items[source]));
    }
    state->phis.count = 0;
    for (uint32_t index = 0; index < state->subject->reads.count; index++) {
        variable_access read = state->subject->reads.items[index];
        graph_replace(function, read.value, state->blocks[read.block].entering);
    }
}

/* Returns false if the variable must stay a local. */
static bool resolve_variable(resolver *state) {
    for (uint32_t index = 0; index < state->subject->writes.count; index++) {
        variable_access write = state->subject->writes.items[index];
        state->blocks[write.block].writer = state->number + 1;
        state->blocks[write.block].written = write.value;
    }
    find_live_blocks(state);
    bool possible = true;
    bool has_tries = state->function->regions.count > 1;
    for (uint32_t word = state->lowest / 64; word <= state->highest / 64; word++)
        for (; state->live[word] != 0; state->live[word] &= state->live[word] - 1) {
            block_id block =
                state->flow.order[word * 64 + (uint32_t)__builtin_ctzll(state->live[word])];
            possible = possible && !(has_tries && is_handler_of_writing_body(state, block));
            state->blocks[block].entering = value_entering(state, block);
        }
    tie_reads(state);
    return possible;
}

bool variables_resolve(graph *function, const variable_vector *variables, bool *pinned) {
    uint32_t block_count = function->blocks.count;
    resolver state = {
        .function = function,
        .flow = graph_control_flow(function),
        .blocks = ARENA_ARRAY(function->scratch, block_state, block_count),
        .live = ARENA_ARRAY(function->scratch, uint64_t, block_count / 64 + 1),
        .pending = ARENA_ARRAY(function->scratch, block_id, block_count),
        .steps_left =
            STEPS_ALLOWED + (uint64_t)STEPS_PER_ITEM * (block_count + function->nodes.count),
    };
    bool resolved = true;
    for (; state.number < variables->count; state.number++) {
        state.subject = &variables->items[state.number];
        if (state.subject->reads.count == 0 || resolve_variable(&state))
            continue;
        resolved = false;
        if (state.number < function->local_types.count)
            pinned[state.number] = true;
    }
    return resolved;
}
