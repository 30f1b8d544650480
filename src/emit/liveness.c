/* The live range of each value that needs a local, from the scheduled code: walk back from its
 * loads, and from the edges on which it feeds a phi, to its definition.
 *
 * That takes values times blocks, so past an allowance the walk leaps to dominators and claims all
 * the code that it leaps over. A range that is too long only costs a local. No leap passes another
 * value of the same input local, so that those can still be coalesced. */
#include "emit/emitter.h"
#include "support/index_set.h"
#include "support/sort.h"

enum { EXACT_STEPS_PER_NODE = 20, EXACT_STEPS_ALLOWED = 4000000 };

/* Marks the segments of a range that may be too long: they must not be taken to hold the value. */
#define OVERSTATED (UINT32_C(1) << 31)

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
    index_set live;       /* those that are not 0 */
    index_vector pending;
    block_id home;                /* the block that defines it */
    VECTOR(uint64_t) definitions; /* once the walk leaps: sorted pairs of a home and a position */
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
    if (index_set_add(&walk->live, position) && block != walk->home)
        walk->pending.items[walk->pending.count++] = block;
    if (time > walk->live_until[position])
        walk->live_until[position] = time;
}

static bool may_leap(const liveness *walk) {
    return walk->definitions.count != 0;
}

static void add_segment(liveness *walk, node_id value, uint32_t start, uint32_t end) {
    range_add(walk->state->memory, &walk->state->variables[value].range,
              (live_segment){start, end, may_leap(walk) ? value | OVERSTATED : value});
}

static bool needs_local(const emitter *state, node_id value) {
    const graph_node *node = node_at(state->function, value);
    return state->variables[value].definition != 0 || node->opcode == NODE_PARAMETER ||
           (node->opcode == NODE_PHI && value != state->plans[node->block].result);
}

static uint64_t definition_key(const emitter *state, node_id value, block_id block) {
    return (uint64_t)node_at(state->function, value)->home << 32 |
           state->flow.blocks[block].position;
}

static int compare_keys(const void *first, const void *second) {
    uint64_t left = *(const uint64_t *)first, right = *(const uint64_t *)second;
    return (left > right) - (left < right);
}

static void start_leaping(liveness *walk) {
    const emitter *state = walk->state;
    VECTOR_PUSH(state->memory, &walk->definitions, 0);
    VECTOR_PUSH(state->memory, &walk->definitions, UINT64_MAX);
    FOR_EACH_BLOCK (state->function, block)
        FOR_EACH_NODE (state->function, block, node)
            if (needs_local(state, node) && node_at(state->function, node)->home != 0)
                VECTOR_PUSH(state->memory, &walk->definitions, definition_key(state, node, block));
    sort_items(walk->definitions.items, walk->definitions.count, sizeof(uint64_t), compare_keys);
}

/* The span around a block in which neither the value nor another of its home is defined. */
static layout_span undisturbed_span(const liveness *walk, block_id block, node_id value) {
    const uint64_t *keys = walk->definitions.items;
    uint64_t key = definition_key(walk->state, value, block);
    uint32_t before = 0, after = walk->definitions.count - 1;
    while (after - before > 1) {
        uint32_t middle = before + (after - before) / 2;
        *(keys[middle] < key ? &before : &after) = middle;
    }
    layout_span span = {walk->state->flow.blocks[walk->home].position, UINT32_MAX};
    if (keys[before] >> 32 == key >> 32 && (uint32_t)keys[before] > span.start)
        span.start = (uint32_t)keys[before];
    if (keys[after] >> 32 == key >> 32)
        span.end = (uint32_t)keys[after];
    return span;
}

static bool leap(liveness *walk, block_id block, node_id value) {
    emitter *state = walk->state;
    layout_span span = undisturbed_span(walk, block, value);
    block_id source = flow_leap(&state->flow, block, &span);
    if (source == block)
        return false;
    emit_spend(state, 1);
    uint32_t start = 2 * state->plans[source].end_item;
    uint32_t end = 2 * state->plans[state->flow.order[span.end - 1]].end_item;
    reach(walk, source, start);
    if (start < end)
        add_segment(walk, value, start, end);
    return true;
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
    add_segment(walk, value, start, end);
}

static void compute_range(liveness *walk, node_id value) {
    emitter *state = walk->state;
    variable_set *variable = &state->variables[value];
    walk->home = node_at(state->function, value)->block;
    uint32_t lowest = state->flow.blocks[walk->home].position;
    uint32_t born = variable->definition != 0 ? 2 * variable->definition + 1
                                              : 2 * state->plans[walk->home].begin_item;
    reach(walk, walk->home, born + 1);
    for (uint32_t use = walk->first_use[value]; use != 0; use = walk->uses.items[use].next)
        reach(walk, walk->uses.items[use].block, walk->uses.items[use].time);
    while (walk->pending.count != 0) {
        block_id block = VECTOR_POP(&walk->pending);
        if (!may_leap(walk) || !leap(walk, block, value))
            reach_predecessors(walk, block, value);
    }
    while (walk->live.count != 0) {
        uint32_t position = index_set_take(&walk->live);
        uint32_t start =
            position == lowest ? born : 2 * state->plans[state->flow.order[position]].begin_item;
        add_segment(walk, value, start, walk->live_until[position]);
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
        .live = index_set_create(state->memory, state->flow.count),
    };
    VECTOR_RESERVE(state->memory, &walk.pending, state->flow.count);
    VECTOR_RESERVE(state->memory, &walk.uses, state->items.count / 2);
    VECTOR_PUSH(state->memory, &walk.uses, (value_use){0});
    collect_uses(&walk);
    uint64_t steps_at_start = state->steps_left;
    uint64_t allowed = EXACT_STEPS_ALLOWED + (uint64_t)EXACT_STEPS_PER_NODE * function->nodes.count;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node) {
            if (!needs_local(state, node))
                continue;
            if (steps_at_start - state->steps_left > allowed && !may_leap(&walk))
                start_leaping(&walk);
            compute_range(&walk, node);
        }
}
