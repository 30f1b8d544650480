/* Each variable is resolved on its own: walk back from its reads to find the blocks that it is
 * live into, then forward through those blocks, adding a phi where predecessors disagree or where
 * a loop writes it. The walk leaps to a dominator wherever no write lies between, so the work
 * follows the reads and writes, not the length of the live range. No dead phi is ever made. */
#include "graph/variables.h"

#include "graph/analysis.h"
#include "support/index_set.h"

/* Steps allowed for each block and node, beyond a fixed allowance. If they run out, the locals that
 * take more than their share stay locals. */
enum { STEPS_PER_ITEM = 100, STEPS_ALLOWED = 4000000, STEPS_PER_PHI = 8, SHARE_PER_ACCESS = 32 };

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
    block_id source; /* a dominator whose value enters unchanged, or the block itself */
} block_state;

typedef struct {
    graph *function;
    control_flow flow;
    block_state *blocks;
    index_set live; /* layout positions */
    index_vector pending;
    index_vector phis;
    uint64_t steps_left;
    const variable *subject;
    uint64_t subject_steps;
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
    state->steps_left -= steps < state->steps_left ? steps : state->steps_left;
    state->subject_steps += steps;
}

static bool is_costly(const resolver *state) {
    uint64_t accesses = (uint64_t)state->subject->reads.count + state->subject->writes.count;
    return state->subject_steps > SHARE_PER_ACCESS * accesses;
}

static bool is_given_up(const resolver *state) {
    return state->steps_left == 0 && is_costly(state);
}

static void need_on_entry(resolver *state, block_id block) {
    if (index_set_add(&state->live, state->flow.blocks[block].position))
        VECTOR_PUSH(state->function->scratch, &state->pending, block);
}

static void need_on_exit(resolver *state, block_id block) {
    spend(state, 1);
    if (!is_written_in(state, block))
        need_on_entry(state, block);
}

static block_id leap_between_writes(const resolver *state, block_id block) {
    uint32_t next = first_write_from(state, state->flow.blocks[block].position);
    layout_span unwritten = {next == 0 ? 0 : position_of_write(state, next - 1),
                             position_of_write(state, next)};
    return flow_leap(&state->flow, block, &unwritten);
}

static void find_live_blocks(resolver *state) {
    for (uint32_t index = 0; index < state->subject->reads.count; index++)
        need_on_entry(state, state->subject->reads.items[index].block);
    while (state->pending.count > 0 && !is_given_up(state)) {
        block_id block = VECTOR_POP(&state->pending);
        block_id source = state->blocks[block].source = leap_between_writes(state, block);
        const index_vector *predecessors = &block_at(state->function, block)->predecessors;
        if (source != block)
            need_on_exit(state, source);
        for (uint32_t index = 0;
             source == block && index < predecessors->count && !is_given_up(state); index++)
            need_on_exit(state, predecessors->items[index]);
    }
    state->pending.count = 0;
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
    spend(state, STEPS_PER_PHI);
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
    if (state->blocks[block].source != block)
        return value_leaving(state, state->blocks[block].source);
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
        if (is_given_up(state) ||
            !leaves_at_once(state, state->subject->writes.items[index], start, end))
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
    for (uint32_t index = 0; index < state->subject->reads.count; index++) {
        variable_access read = state->subject->reads.items[index];
        graph_replace(function, read.value, state->blocks[read.block].entering);
    }
}

/* Returns false if the variable must stay a local. */
static bool resolve_variable(resolver *state) {
    state->subject_steps = 0;
    for (uint32_t index = 0; index < state->subject->writes.count; index++) {
        variable_access write = state->subject->writes.items[index];
        state->blocks[write.block].writer = state->number + 1;
        state->blocks[write.block].written = write.value;
    }
    find_live_blocks(state);
    bool possible = true;
    bool has_tries = state->function->regions.count > 1;
    while (state->live.count != 0) {
        block_id block = state->flow.order[index_set_take(&state->live)];
        possible = possible && !is_given_up(state) &&
                   !(has_tries && is_handler_of_writing_body(state, block));
        if (possible)
            state->blocks[block].entering = value_entering(state, block);
    }
    if (possible)
        tie_reads(state);
    state->phis.count = 0;
    return possible;
}

resolution variables_resolve(graph *function, const variable_vector *variables, bool *pinned) {
    uint32_t block_count = function->blocks.count;
    resolver state = {
        .function = function,
        .flow = graph_control_flow(function),
        .blocks = ARENA_ARRAY(function->scratch, block_state, block_count),
        .live = index_set_create(function->scratch, block_count),
        .steps_left =
            STEPS_ALLOWED + (uint64_t)STEPS_PER_ITEM * (block_count + function->nodes.count),
    };
    bool resolved = true;
    index_vector costly = {0};
    for (; state.number < variables->count; state.number++) {
        state.subject = &variables->items[state.number];
        if (state.subject->reads.count == 0)
            continue;
        bool is_local = state.number < function->local_types.count;
        if (!resolve_variable(&state)) {
            resolved = false;
            if (is_local)
                pinned[state.number] = true;
        }
        if (is_local && is_costly(&state))
            VECTOR_PUSH(function->scratch, &costly, state.number);
    }
    if (resolved || state.steps_left != 0)
        return resolved ? RESOLVED : UNRESOLVED_IN_HANDLER;
    while (costly.count != 0)
        pinned[VECTOR_POP(&costly)] = true;
    return UNRESOLVED_IN_BUDGET;
}
