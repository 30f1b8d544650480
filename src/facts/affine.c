/* Affine equalities between phis, such as that one counter is always twice another.
 *
 * A difference is written as a sum of multiples of values. The phis of one block leave that sum
 * together if their part of it is the same on every way in. At a loop's header a way back may also
 * bring the part itself, which then keeps its first value by induction. All of it is modulo the
 * width, so nothing need be known of overflow. */
#include "facts/configuration.h"

enum { MAX_ROOTS = 6, MAX_DEPTH = 5, MAX_EDGES = 48 };

typedef struct {
    node_id root; /* a leader */
    uint64_t factor;
} multiple;

typedef struct {
    uint64_t constant;
    uint32_t count;
    multiple parts[MAX_ROOTS]; /* in no order; no factor is zero */
} affine_sum;

typedef struct {
    const graph_facts *facts;
    uint32_t width;
    uint32_t edges_left;
} reducer;

/* This and the others return false if the sum has no room. */
static bool add_root(const reducer *state, affine_sum *sum, node_id root, uint64_t factor) {
    uint32_t place = 0;
    while (place < sum->count && sum->parts[place].root != root)
        place++;
    if (place == MAX_ROOTS)
        return false;
    if (place == sum->count)
        sum->parts[sum->count++] = (multiple){root, 0};
    sum->parts[place].factor = (sum->parts[place].factor + factor) & integer_mask(state->width);
    if (sum->parts[place].factor == 0)
        sum->parts[place] = sum->parts[--sum->count];
    return true;
}

static bool add_value(const reducer *state, affine_sum *sum, node_id node, uint64_t factor,
                      uint32_t depth) {
    const graph *function = state->facts->function;
    node = facts_leader(state->facts, node);
    const graph_node *subject = node_at(function, node);
    if (node_is_constant(subject)) {
        sum->constant =
            (sum->constant + factor * subject->immediate.bits) & integer_mask(state->width);
        return true;
    }
    integer_kind kind = depth > 0 ? integer_operation_of(subject->opcode).kind : INTEGER_NONE;
    if (kind != INTEGER_ADD && kind != INTEGER_SUB && kind != INTEGER_MUL && kind != INTEGER_SHL)
        return add_root(state, sum, node, factor);
    node_id left = graph_operand(function, node, 0), right = graph_operand(function, node, 1);
    if (kind == INTEGER_ADD || kind == INTEGER_SUB)
        return add_value(state, sum, left, factor, depth - 1) &&
               add_value(state, sum, right, kind == INTEGER_ADD ? factor : 0 - factor, depth - 1);
    if (kind == INTEGER_MUL && node_is_constant(node_at(function, left)))
        return add_value(state, sum, right, factor * node_at(function, left)->immediate.bits,
                         depth - 1);
    if (!node_is_constant(node_at(function, right)))
        return add_root(state, sum, node, factor);
    uint64_t bits = node_at(function, right)->immediate.bits;
    return add_value(state, sum, left,
                     kind == INTEGER_MUL ? factor * bits : factor << bits % state->width,
                     depth - 1);
}

static bool add_sum(const reducer *state, affine_sum *sum, const affine_sum *more,
                    uint64_t factor) {
    sum->constant = (sum->constant + factor * more->constant) & integer_mask(state->width);
    for (uint32_t place = 0; place < more->count; place++)
        if (!add_root(state, sum, more->parts[place].root, factor * more->parts[place].factor))
            return false;
    return true;
}

static bool are_same(const reducer *state, affine_sum first, const affine_sum *second) {
    return add_sum(state, &first, second, UINT64_MAX) && first.count == 0 && first.constant == 0;
}

static block_id block_of_phi(const reducer *state, node_id root) {
    const graph_node *subject = node_at(state->facts->function, root);
    return subject->opcode == NODE_PHI ? subject->block : 0;
}

/* The last block after `floor` that has a phi in the sum, or 0. */
static block_id latest_merge(const reducer *state, const affine_sum *sum, block_id floor) {
    const block_flow *blocks = state->facts->flow.blocks;
    block_id latest = floor;
    for (uint32_t place = 0; place < sum->count; place++) {
        block_id block = block_of_phi(state, sum->parts[place].root);
        if (block != 0 && blocks[block].position > blocks[latest].position)
            latest = block;
    }
    return latest != floor ? latest : 0;
}

static bool remove_phis(reducer *state, affine_sum *sum, block_id floor);

/* What a sum of one block's phis is on the way in at `slot`, in terms of values up to `floor`. */
static bool bring_in(reducer *state, const affine_sum *phis, uint32_t slot, block_id floor,
                     affine_sum *brought) {
    if (state->edges_left == 0)
        return false;
    state->edges_left--;
    *brought = (affine_sum){0};
    for (uint32_t place = 0; place < phis->count; place++)
        if (!add_value(state, brought,
                       graph_operand(state->facts->function, phis->parts[place].root, slot),
                       phis->parts[place].factor, MAX_DEPTH))
            return false;
    return remove_phis(state, brought, floor);
}

static bool remove_phis_of(reducer *state, affine_sum *sum, block_id block) {
    const graph *function = state->facts->function;
    const control_flow *flow = &state->facts->flow;
    affine_sum phis = {0}, entering = {0}, brought;
    for (uint32_t place = 0; place < sum->count; place++)
        if (block_of_phi(state, sum->parts[place].root) == block)
            phis.parts[phis.count++] = sum->parts[place];
    bool has_entered = false;
    for (uint32_t slot = block_at(function, block)->predecessors.count; slot-- > 0;) {
        bool is_back = flow_dominates(flow, block, graph_predecessor(function, block, slot));
        if (!bring_in(state, &phis, slot, is_back ? block : flow->blocks[block].dominator,
                      &brought) ||
            ((is_back || has_entered) && !are_same(state, brought, is_back ? &phis : &entering)))
            return false;
        if (!is_back)
            entering = brought;
        has_entered |= !is_back;
    }
    return add_sum(state, sum, &phis, UINT64_MAX) && add_sum(state, sum, &entering, 1);
}

/* Of the blocks after `floor`. Recursion is bounded by the edges that are left. */
static bool remove_phis(reducer *state, affine_sum *sum, block_id floor) {
    for (block_id block; (block = latest_merge(state, sum, floor)) != 0;)
        if (!remove_phis_of(state, sum, block))
            return false;
    return true;
}

bool affine_difference(const graph_facts *facts, node_id first, node_id second,
                       uint64_t *difference) {
    const graph *function = facts->function;
    reducer state = {facts, facts_width(node_at(function, first)->type), MAX_EDGES};
    affine_sum sum = {0};
    if (!add_value(&state, &sum, first, 1, MAX_DEPTH) ||
        !add_value(&state, &sum, second, UINT64_MAX, MAX_DEPTH))
        return false;
    uint32_t phis = 0;
    for (uint32_t place = 0; place < sum.count; place++)
        phis += block_of_phi(&state, sum.parts[place].root) != 0;
    /* A single phi that is the same on all ways has a leader already. */
    if (phis == 1 || !remove_phis(&state, &sum, function->entry))
        return false;
    *difference = sum.constant;
    return sum.count == 0;
}
