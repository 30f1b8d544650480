/* Lays the blocks out in a preorder of the dominator tree. Any such order that keeps each forward
 * edge forward is valid, because a loop's header dominates all that follows it up to the end of its
 * subtree; only the order of siblings is open, and no edge changes.
 *
 * A branch's own arms come first, so that it becomes an if. The siblings are then picked from last
 * to first, each time one that jumps to the block after it, so that the jump falls through.
 *
 * Code that has left a loop can save a jump by staying inside the `loop` instruction. But engines
 * take that instruction for the loop, and compile it worse the more it holds. So at -O3
 * such blocks follow the whole loop, which is valid because no edge leads from them back into it.
 */
#include "passes/function/pass.h"

#include "passes/function/layout_tree.h"

/* Larger families, such as the cases of a switch, keep their order. */
enum { LARGEST_FAMILY = 64 };

typedef struct {
    block_id block;
    block_id follower; /* of its subtree */
} subtree;

typedef struct {
    graph *function;
    control_flow flow;
    const layout_place *places;
    const uint32_t *uses;

    VECTOR(subtree) pending;
    index_vector family;
} arranger;

/* Which of the family's subtrees holds `block`; the count if none does. From the back, since a
 * member of a loop may dominate an exit. */
static uint32_t member_holding(const arranger *state, block_id block) {
    for (uint32_t index = state->family.count; index-- > 0;)
        if (flow_dominates(&state->flow, state->family.items[index], block))
            return index;
    return state->family.count;
}

typedef struct {
    uint64_t entering; /* a bit for each member whose subtree has an edge to the block */
    uint64_t jumping;  /* and for those where one could fall through */
} incoming_edges;

static incoming_edges find_approaches(const arranger *state, block_id target) {
    incoming_edges found = {0, 0};
    const index_vector *sources = &block_at(state->function, target)->predecessors;
    for (uint32_t slot = 0; slot < sources->count && slot < 4 * LARGEST_FAMILY; slot++) {
        block_id source = sources->items[sources->count - 1 - slot];
        uint32_t member = member_holding(state, source);
        if (member == state->family.count || flow_dominates(&state->flow, target, source))
            continue;
        found.entering |= UINT64_C(1) << member;
        if (graph_terminator(state->function, source)->opcode != OP_BR_TABLE)
            found.jumping |= UINT64_C(1) << member;
    }
    return found;
}

/* Of two arms that are otherwise equal, the one to put first. */
static uint32_t better_first_arm(const arranger *state, block_id parent) {
    const graph *function = state->function;
    node_id condition = graph_operand(function, block_at(function, parent)->last, 0);
    const graph_node *test = node_at(function, condition);
    uint32_t when_true = state->family.items[0] == graph_successor(function, parent, 0) ? 0 : 1;
    bool is_alone = state->uses[condition] == 1;
    if (is_alone && test->opcode == OP_I32_EQZ)
        return 1 - when_true;
    return !is_alone || node_negated_opcode(test) == 0 ? when_true : 0;
}

static uint32_t highest_bit(uint64_t bits) {
    return 63 - (uint32_t)__builtin_clzll(bits);
}

/* Moves the arms of a br_if, the children that have no other way in, to the front. */
static uint32_t bring_arms_forward(arranger *state, block_id parent) {
    const graph *function = state->function;
    uint32_t arms = 0;
    if (graph_terminator(function, parent)->opcode != OP_BR_IF)
        return 0;
    for (uint32_t index = 0; index < state->family.count; index++) {
        block_id child = state->family.items[index];
        const index_vector *sources = &block_at(function, child)->predecessors;
        uint32_t forward = 0;
        for (uint32_t slot = 0; slot < sources->count && forward < 2; slot++)
            forward += !flow_dominates(&state->flow, child, sources->items[slot]);
        if (forward != 1 || state->places[child].is_exit)
            continue;
        for (uint32_t moved = index; moved > arms; moved--)
            state->family.items[moved] = state->family.items[moved - 1];
        state->family.items[arms++] = child;
    }
    return arms;
}

static void push_subtree(arranger *state, block_id block, block_id *follower) {
    VECTOR_PUSH(state->function->scratch, &state->pending, (subtree){block, *follower});
    *follower = block;
}

static bool has_few_edges(const arranger *state) {
    for (uint32_t index = 0; index < state->family.count; index++)
        if (block_at(state->function, state->family.items[index])->predecessors.count >
            4 * LARGEST_FAMILY)
            return false;
    return state->family.count <= LARGEST_FAMILY;
}

static void order_family(arranger *state, subtree parent) {
    uint32_t count = state->family.count;
    uint32_t arms = bring_arms_forward(state, parent.block);
    incoming_edges into[LARGEST_FAMILY];
    uint64_t exit_bits = 0;
    for (uint32_t index = 0; index < count; index++) {
        into[index] = find_approaches(state, state->family.items[index]);
        exit_bits |= (uint64_t)state->places[state->family.items[index]].is_exit << index;
    }
    uint64_t arm_bits = (UINT64_C(1) << arms) - 1;
    uint64_t left = count == LARGEST_FAMILY ? UINT64_MAX : (UINT64_C(1) << count) - 1;
    uint64_t jumping = find_approaches(state, parent.follower).jumping;
    block_id follower = parent.follower;
    while (left != 0) {
        uint64_t free = (left & ~arm_bits) != 0 ? left & ~arm_bits : left;
        free = (left & exit_bits) != 0 ? left & exit_bits : free;
        for (uint32_t index = 0; index < count; index++)
            if ((left >> index & 1) != 0)
                free &= ~into[index].entering;
        uint64_t best = (free & jumping) != 0 ? free & jumping : free;
        uint32_t chosen =
            arms == 2 && best == 3 ? 1 - better_first_arm(state, parent.block) : highest_bit(best);
        push_subtree(state, state->family.items[chosen], &follower);
        left &= ~(UINT64_C(1) << chosen);
        jumping = into[chosen].jumping;
    }
}

static void visit(arranger *state, subtree parent) {
    state->family.count = 0;
    for (block_id child = state->places[parent.block].first_child; child != 0;
         child = state->places[child].next_sibling)
        VECTOR_PUSH(state->function->scratch, &state->family, child);
    if (state->family.count > 1 && has_few_edges(state)) {
        order_family(state, parent);
        return;
    }
    while (state->family.count != 0)
        push_subtree(state, VECTOR_POP(&state->family), &parent.follower);
}

bool pass_layout(graph *function, pass_context *context) {
    (void)context;
    /* A try's blocks must stay together, whatever dominates them. */
    if (function->regions.count > 1)
        return false;
    arranger state = {.function = function,
                      .flow = graph_control_flow(function),
                      .uses = graph_count_uses(function)};
    state.places = layout_tree(function, &state.flow, function->spares_instructions);
    VECTOR_PUSH(function->scratch, &state.pending, (subtree){function->entry, 0});
    bool changed = false;
    block_id previous = 0;
    while (state.pending.count != 0) {
        subtree next = VECTOR_POP(&state.pending);
        if (block_at(function, next.block)->previous != previous) {
            graph_lay_out_after(function, next.block, previous);
            changed = true;
        }
        previous = next.block;
        visit(&state, next);
    }
    return changed;
}
