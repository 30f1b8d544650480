/* The live range of each value that needs a local, from the scheduled code: walk back from its
 * loads, and from the edges on which it feeds a phi, to its definition. */
#include "emit/emitter.h"

typedef struct {
    block_id block;
    uint32_t time;
    uint32_t next;
} value_use;

typedef struct {
    emitter *state;
    VECTOR(value_use) uses;
    uint32_t *first_use;
    uint32_t *live_until; /* by layout position, for the value at hand; 0 where it is dead */
    uint64_t *live;       /* a bit for each of those that is not 0 */
    uint32_t highest;
    index_vector pending;
    block_id home; /* the block that defines it */
} liveness;

void emit_spend(emitter *state, uint64_t steps) {
    if (steps > state->steps_left)
        arena_fail(state->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET,
                   "too many values are live across too many blocks");
    state->steps_left -= steps;
}

uint32_t emit_exit_time(const emitter *state, block_id source, block_id target) {
    const block_plan *plan = &state->plans[source];
    return plan->jump_target == target || plan->jump_target == 0 ? 2 * plan->end_item
                                                                 : 2 * plan->branch_item + 2;
}

/* A jump's copies read before they write. A branch's may have to wait for its edge. */
uint32_t emit_input_time(const emitter *state, const phi_input *input) {
    const block_plan *plan = &state->plans[input->source];
    return plan->jump_target == node_at(state->function, input->phi)->block
               ? 2 * plan->jump_item + 1
               : 2 * plan->branch_item + 2;
}

static void add_use(liveness *walk, node_id value, block_id block, uint32_t time) {
    if (node_at(walk->state->function, value)->block == 0)
        return;
    VECTOR_PUSH(walk->state->memory, &walk->uses, (value_use){block, time, walk->first_use[value]});
    walk->first_use[value] = walk->uses.count - 1;
    walk->state->variables[value].weight++;
}

static void collect_uses(liveness *walk) {
    emitter *state = walk->state;
    const graph *function = state->function;
    for (uint32_t index = 0; index < state->items.count; index++) {
        code_item item = state->items.items[index];
        if (item.kind == ITEM_GET)
            add_use(walk, item.subject, item.block, 2 * index + 1);
        else if (item.kind == ITEM_SET || item.kind == ITEM_TEE)
            state->variables[item.subject].definition = index;
    }
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_PHI (function, block, phi) {
            if (phi == state->plans[block].result)
                continue;
            for (uint32_t slot = 0; slot < node_at(function, phi)->operand_count; slot++) {
                phi_input input = {phi, graph_operand(function, phi, slot),
                                   graph_predecessor(function, block, slot)};
                add_use(walk, input.value, input.source, emit_input_time(state, &input));
            }
        }
}

static void reach(liveness *walk, block_id block, uint32_t time) {
    uint32_t position = walk->state->flow.blocks[block].position;
    if (walk->live_until[position] == 0) {
        walk->live[position / 64] |= UINT64_C(1) << position % 64;
        walk->highest = position > walk->highest ? position : walk->highest;
        if (block != walk->home)
            walk->pending.items[walk->pending.count++] = block;
    }
    if (time > walk->live_until[position])
        walk->live_until[position] = time;
}

static void reach_predecessors(liveness *walk, block_id block, node_id value) {
    emitter *state = walk->state;
    const graph *function = state->function;
    const index_vector *sources = &block_at(function, block)->predecessors;
    emit_spend(state, sources->count);
    for (uint32_t index = 0; index < sources->count; index++)
        reach(walk, sources->items[index], emit_exit_time(state, sources->items[index], block));
    if (function->regions.count == 1 ||
        node_at(function, block_at(function, block)->first)->opcode != NODE_CAUGHT)
        return;
    /* What a handler reads must survive the whole body. */
    uint32_t start = 2 * state->plans[sources->items[0]].branch_item;
    uint32_t end = 2 * state->plans[graph_successor(function, sources->items[0], 1)].begin_item;
    range_add(state->memory, &state->variables[value].range, (live_segment){start, end, value});
}

static void compute_range(liveness *walk, node_id value) {
    emitter *state = walk->state;
    variable_set *variable = &state->variables[value];
    walk->home = node_at(state->function, value)->block;
    uint32_t lowest = state->flow.blocks[walk->home].position;
    uint32_t born = variable->definition != 0 ? 2 * variable->definition + 1
                                              : 2 * state->plans[walk->home].begin_item;
    walk->highest = lowest;
    reach(walk, walk->home, born + 1);
    for (uint32_t use = walk->first_use[value]; use != 0; use = walk->uses.items[use].next)
        reach(walk, walk->uses.items[use].block, walk->uses.items[use].time);
    while (walk->pending.count != 0)
        reach_predecessors(walk, VECTOR_POP(&walk->pending), value);
    for (uint32_t word = lowest / 64; word <= walk->highest / 64; word++)
        for (; walk->live[word] != 0; walk->live[word] &= walk->live[word] - 1) {
            uint32_t position = word * 64 + (uint32_t)__builtin_ctzll(walk->live[word]);
            uint32_t start = position == lowest
                                 ? born
                                 : 2 * state->plans[state->flow.order[position]].begin_item;
            range_add(state->memory, &variable->range,
                      (live_segment){start, walk->live_until[position], value});
            walk->live_until[position] = 0;
        }
}

void emit_compute_ranges(emitter *state) {
    const graph *function = state->function;
    state->variables = ARENA_ARRAY(state->memory, variable_set, function->nodes.count);
    liveness walk = {
        .state = state,
        .first_use = ARENA_ARRAY(state->memory, uint32_t, function->nodes.count),
        .live_until = ARENA_ARRAY(state->memory, uint32_t, state->flow.count),
        .live = ARENA_ARRAY(state->memory, uint64_t, state->flow.count / 64 + 1),
    };
    VECTOR_RESERVE(state->memory, &walk.pending, state->flow.count);
    VECTOR_RESERVE(state->memory, &walk.uses, state->items.count / 2);
    VECTOR_PUSH(state->memory, &walk.uses, (value_use){0});
    collect_uses(&walk);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node) {
            uint32_t opcode = node_at(function, node)->opcode;
            if (state->variables[node].definition != 0 || opcode == NODE_PARAMETER ||
                (opcode == NODE_PHI && node != state->plans[block].result))
                compute_range(&walk, node);
        }
}
