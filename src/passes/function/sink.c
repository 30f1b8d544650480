/* Moves pure values and reads down to where they are used.
 *
 * A value that is computed just where it is needed waits on the stack and needs no local, and it is
 * not computed on the paths that never use it. An operation without effects may stand anywhere
 * between its operands and its users, so only the cost is in question. A read may pass whatever
 * cannot change its place, if it cannot trap or nothing can be seen before it would have. */
#include "passes/function/pass.h"

#include "cost/frequency.h"
#include "facts/bounds.h"
#include "facts/purity.h"
#include "facts/stretch.h"

enum { MAX_USERS = 8, MAX_DEPTH = 4, MAX_TREE = 48, MAX_SUCCESSORS_SEARCHED = 32 };

typedef struct {
    graph *function;
    const pass_context *context;
    control_flow flow;
    const float *frequencies;
    use_lists uses;
    uint32_t *order; /* by node: its place in its block; equal after a move */
    node_id *marks;  /* by node: for finding the start of an operand's code */
    bool *moved;
    bool *safe; /* by node: it cannot trap. NULL until that is first asked */
} sinker;

static uint32_t use_count(const sinker *state, node_id node) {
    return state->uses.start[node + 1] - state->uses.start[node];
}

static node_id user_of(const sinker *state, node_id node, uint32_t index) {
    return state->uses.users[state->uses.start[node] + index];
}

/* Where a user needs `node`: a phi does at the end of a predecessor. 0 if in several places. */
static node_id place_of_use(const graph *function, node_id user, node_id node) {
    const graph_node *subject = node_at(function, user);
    if (subject->opcode != NODE_PHI)
        return user;
    node_id place = 0;
    for (uint32_t position = 0;
         position < subject->operand_count && subject->operand_count <= MAX_TREE; position++) {
        if (graph_operand(function, user, position) != node)
            continue;
        if (place != 0)
            return 0;
        place = block_at(function, graph_predecessor(function, subject->block, position))->last;
    }
    return place;
}

/* The use that comes before all others, or else the end of the last block that does. */
static node_id first_use(const sinker *state, node_id node) {
    const graph *function = state->function;
    node_id first = 0;
    for (uint32_t index = 0; index < use_count(state, node); index++) {
        node_id place = place_of_use(function, user_of(state, node, index), node);
        if (place == 0)
            return 0;
        block_id block = node_at(function, place)->block;
        block_id so_far = first != 0 ? node_at(function, first)->block : block;
        block_id common = flow_common_dominator(&state->flow, block, so_far);
        if (common != block && common != so_far)
            first = block_at(function, common)->last;
        else if (common == block &&
                 (first == 0 || common != so_far || state->order[place] < state->order[first]))
            first = place;
    }
    return first;
}

static bool comes_after(const sinker *state, node_id later, node_id place) {
    block_id block = node_at(state->function, later)->block,
             target = node_at(state->function, place)->block;
    if (block == target)
        return state->order[later] >= state->order[place];
    return flow_dominates(&state->flow, target, block);
}

/* A value that shares a local with a phi cannot outlive its successor there without a copy. */
static bool can_wait(const sinker *state, node_id value, node_id place) {
    const graph *function = state->function;
    bool shares_local = node_at(function, value)->opcode == NODE_PHI;
    for (uint32_t index = 0; index < use_count(state, value) && index < MAX_TREE; index++) {
        node_id user = user_of(state, value, index);
        if (node_at(function, user)->opcode == NODE_PHI)
            shares_local = true;
        else if (comes_after(state, user, place))
            return true;
    }
    return !shares_local;
}

/* The bytes that the node's operands cost more if it goes to `place`. Those that only it uses
 * follow it. */
static uint32_t cost_of_operands(const sinker *state, node_id node, node_id place, uint32_t depth) {
    const graph *function = state->function;
    uint32_t cost = 0;
    for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++) {
        node_id operand = graph_operand(function, node, position);
        const graph_node *used = node_at(function, operand);
        if (used->block == 0)
            continue;
        bool is_near =
            used->block == node_at(function, node)->block && used->opcode != NODE_PARAMETER;
        if (use_count(state, operand) == 1 && is_near && node_is_pure_value(function, operand) &&
            depth < MAX_DEPTH)
            cost += cost_of_operands(state, operand, place, depth + 1);
        else if ((use_count(state, operand) == 1 && is_near && used->home == 0) ||
                 !can_wait(state, operand, place))
            cost += 2 * LOCAL_ACCESS_BYTES;
        else if (is_near && used->opcode != NODE_PHI && user_of(state, operand, 0) == node)
            cost += LOCAL_ACCESS_BYTES;
    }
    return cost;
}

static void mark_operands(sinker *state, node_id user, uint32_t from, node_id mark) {
    for (uint32_t position = from; position < node_at(state->function, user)->operand_count;
         position++)
        state->marks[graph_operand(state->function, user, position)] = mark;
}

static bool is_operand(const graph *function, node_id user, node_id node, uint32_t count) {
    for (uint32_t position = 0; position < count; position++)
        if (graph_operand(function, user, position) == node)
            return true;
    return false;
}

/* Operands are pushed in order, so the node goes in front of the code of the later ones. */
static node_id find_anchor(sinker *state, node_id node, node_id user) {
    const graph *function = state->function;
    uint32_t position = 0, count = node_at(function, user)->operand_count;
    while (position < count && graph_operand(function, user, position) != node)
        position++;
    mark_operands(state, user, position < count ? position + 1 : 0, node);
    node_id anchor = user;
    for (uint32_t step = 0; step < MAX_TREE; step++) {
        node_id previous = node_at(function, anchor)->previous;
        if (previous == 0 || previous == node || state->marks[previous] != node ||
            node_at(function, previous)->opcode >= WASM_OPCODE_COUNT ||
            (position < count && is_operand(function, user, previous, position)))
            break;
        anchor = previous;
        mark_operands(state, anchor, 0, node);
    }
    return anchor;
}

/* Moved nodes share their anchor's order, so one of them may be a user that stands in front.
 * Returns 0 if there are too many to look through. */
static node_id before_equals(const sinker *state, node_id node, node_id anchor) {
    const graph *function = state->function;
    uint32_t order = state->order[anchor], count = 0;
    for (node_id above = node_at(function, anchor)->previous;
         above != 0 && state->order[above] == order; above = node_at(function, above)->previous) {
        if (count++ == MAX_TREE)
            return 0;
        if (is_operand(function, above, node, node_at(function, above)->operand_count))
            anchor = above;
    }
    return anchor;
}

static bool pays(const sinker *state, node_id node, node_id place) {
    const graph *function = state->function;
    const graph_node *subject = node_at(function, node), *user = node_at(function, place);
    float before = state->frequencies[subject->block], after = state->frequencies[user->block];
    bool is_used_there = is_operand(function, place, node, user->operand_count);

    uint32_t gain = use_count(state, node) == 1 ? 2 * LOCAL_ACCESS_BYTES : LOCAL_ACCESS_BYTES;
    /* Within a block the emitter keeps values on the stack, but it does not reorder reads. */
    if (subject->block == user->block && (!access_is_plain_read(function, node) ||
                                          subject->home == 0 || use_count(state, node) != 1))
        return false;

    block_id loop = state->flow.blocks[user->block].loop;
    bool enters_loop = loop != 0 && !flow_dominates(&state->flow, loop, subject->block);
    if (enters_loop && after > before && !level_of(state->context->settings)->only_size)
        return false;
    uint32_t cost = cost_of_operands(state, node, place, 0);
    if (!is_used_there)
        return cost == 0 && after < before && !level_of(state->context->settings)->favors_size;
    return gain > cost ||
           (gain == cost && after < before && !level_of(state->context->settings)->favors_size);
}

static bool *safe_nodes(sinker *state) {
    if (state->safe == NULL)
        state->safe = facts_find_safe_nodes(state->function, facts_compute(state->function));
    return state->safe;
}

/* Whether an access before `end` traps if the load does, before anything can be seen. That one has
 * had its turn to move already. */
static bool is_checked_later(const graph *function, node_id load, const memory_access *place,
                             node_id end) {
    node_id node = node_at(function, load)->next;
    for (uint32_t count = 0; node != 0 && node != end && count < MAX_SUCCESSORS_SEARCHED; count++) {
        memory_access later;
        if (access_describe(function, &(value_numbers){0}, node, &later) &&
            access_same_base(&later, place) && access_reach(&later) >= access_reach(place))
            return true;
        if ((node_effects(function, node) & EFFECTS_WRITING) != 0)
            break;
        node = node_at(function, node)->next;
    }
    return false;
}

static bool read_may_go(sinker *state, node_id read, node_id anchor) {
    const graph *function = state->function;
    const value_numbers none = {0};
    memory_access place;
    code_stretch between;
    if (!access_describe_place(function, &none, read, &place) ||
        !stretch_survey(function, &state->flow, read, anchor, &between) ||
        !stretch_keeps(function, &none, &between, &place))
        return false;
    if (access_is_global(&place) || state->context->settings->traps_never_happen)
        return true;
    if (between.is_quiet)
        return true;
    return is_checked_later(function, read, &place, anchor) || safe_nodes(state)[read];
}

static bool sink(sinker *state, node_id node) {
    graph *function = state->function;
    bool is_read = access_is_plain_read(function, node);
    if ((is_read && !level_of(state->context->settings)->favors_size) ||
        (!is_read && !node_is_pure_value(function, node)) || use_count(state, node) > MAX_USERS)
        return false;
    node_id place = first_use(state, node);
    if (place == 0)
        return false;
    bool follows =
        use_count(state, node) == 1 && node_at(function, node)->home == 0 && state->moved[place];
    if (!follows && !pays(state, node, place))
        return false;
    node_id anchor = before_equals(state, node, find_anchor(state, node, place));
    if (anchor == 0 || anchor == node_at(function, node)->next ||
        (is_read && !read_may_go(state, node, anchor)))
        return false;
    graph_place_before(function, node, anchor);
    state->order[node] = state->order[anchor];
    state->moved[node] = true;
    if (use_count(state, node) == 1 &&
        node_at(function, user_of(state, node, 0))->opcode != NODE_PHI)
        node_at(function, node)->home = 0;
    state->context->counters->values_sunk++;
    return true;
}

bool pass_sink(graph *function, pass_context *context) {
    sinker state = {
        .function = function,
        .context = context,
        .flow = graph_control_flow(function),
        .uses = graph_list_uses(function),
        .order = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count),
        .marks = ARENA_ARRAY(function->scratch, node_id, function->nodes.count),
        .moved = ARENA_ARRAY(function->scratch, bool, function->nodes.count),
    };
    state.frequencies = cost_frequencies(function, &state.flow, context->profile);
    index_vector nodes = {0};
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            state.order[node] = nodes.count;
            VECTOR_PUSH(function->scratch, &nodes, node);
        }
    }
    bool changed = false;
    while (nodes.count > 0)
        changed |= sink(&state, VECTOR_POP(&nodes));
    return changed;
}
