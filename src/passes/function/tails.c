/* Tail merging. Blocks that end in the same operations and then go to the same place, or trap, can
 * share one copy of that ending; operands in which they differ become phis of the shared block. On
 * every path the same operations run in the same order on the same values as before. */
#include "passes/function/pass.h"

#include "graph/analysis.h"
#include "passes/function/tail_merge.h"
#include "support/sort.h"

enum { LONGEST_TAIL = 64, PARTNERS_TO_TRY = 48, MOST_DIFFERENCES = 6, MANY_PREDECESSORS = 256 };
/* In bytes. Repeated code compresses well and copies to a phi do not, so a merge must clear a
 * margin, and more for each operand in which the tails differ. */
enum { LEAST_GAIN = 2, DIFFERENCE_PENALTY = 2 };

typedef struct {
    uint64_t key; /* equal for blocks that are worth comparing */
    uint64_t likeness;
    uint32_t position;
    block_id block, target;
} candidate;

typedef struct {
    graph *function;
    pass_context *context;
    control_flow flow;
    const uint32_t *uses;
    uint32_t *depths; /* by node: 1 for the one before its terminator, and so on up; 0 for a phi */
    bool *taken;      /* by block */
    bool *followed;   /* by block: a shared tail now stands after it */
    VECTOR(candidate) candidates;
} tail_merger;

/* What merging one block into a leader would give, for each length of the tail. */
typedef struct {
    uint32_t longest;
    int32_t gains[LONGEST_TAIL + 1];
    int32_t leader_costs[LONGEST_TAIL + 1];
} merge_gains;

typedef struct {
    node_id values[2];
} value_pair;

static bool can_share(const graph_node *node) {
    return node->opcode < WASM_OPCODE_COUNT && node->type != TYPE_TUPLE;
}

/* How far up its block's tail a value is defined, or 0 if it is in no tail of that block. */
static uint32_t depth_in(const tail_merger *state, block_id block, node_id value) {
    const graph_node *node = node_at(state->function, value);
    return node->block == block && node->opcode != NODE_PHI ? state->depths[value] : 0;
}

/* The operands of a tail, and what it passes to its target's phis, side by side. */
typedef struct {
    block_id blocks[2];
    value_pair pairs[3 * LONGEST_TAIL];
    bool passed[3 * LONGEST_TAIL];
    uint32_t count;
    int32_t bytes; /* of the operations */
} tail_pair;

static bool add_pair(const tail_merger *state, tail_pair *tails, node_id first, node_id second,
                     bool passed) {
    if (tails->count == ARRAY_LENGTH(tails->pairs))
        return false;
    tails->passed[tails->count] = passed;
    tails->pairs[tails->count++] = (value_pair){{first, second}};
    return node_at(state->function, first)->type == node_at(state->function, second)->type;
}

static int32_t load_size(const graph *function, node_id value) {
    return node_at(function, value)->block == 0 ? (int32_t)node_size(function, value)
                                                : LOCAL_ACCESS_BYTES;
}

/* The bytes that one side spends to hand `value` to a new phi. */
static int32_t handing_cost(const tail_merger *state, node_id value, node_id other) {
    const graph_node *node = node_at(state->function, value);
    if (node->block == 0)
        return LOCAL_ACCESS_BYTES + load_size(state->function, value);
    if (state->uses[value] == 1)
        return node->home != 0 ? 0 : LOCAL_ACCESS_BYTES;
    return node->home != 0 && node->home == node_at(state->function, other)->home
               ? LOCAL_ACCESS_BYTES
               : 2 * LOCAL_ACCESS_BYTES;
}

static bool is_repeat(const tail_pair *tails, uint32_t index) {
    for (uint32_t earlier = 0; earlier < index; earlier++)
        if (tails->pairs[earlier].values[0] == tails->pairs[index].values[0] &&
            tails->pairs[earlier].values[1] == tails->pairs[index].values[1])
            return true;
    return false;
}

/* Prices the tail of `length` operations. Returns false if it, and so any longer one, is unfit. */
static bool price(const tail_merger *state, const tail_pair *tails, uint32_t length,
                  merge_gains *result) {
    const graph *function = state->function;
    int32_t gain = tails->bytes;
    int32_t leader_cost = 0;
    uint32_t differences = 0;
    bool has_result = false;
    for (uint32_t index = 0; index < tails->count; index++) {
        node_id own = tails->pairs[index].values[0];
        node_id other = tails->pairs[index].values[1];
        uint32_t own_depth = depth_in(state, tails->blocks[0], own);
        uint32_t other_depth = depth_in(state, tails->blocks[1], other);
        if ((own_depth != 0 && own_depth <= length) ||
            (other_depth != 0 && other_depth <= length)) {
            if (own_depth != other_depth)
                return false;
            gain += tails->passed[index] || state->uses[other] > 1 ? LOCAL_ACCESS_BYTES : 0;
        } else if (tails->passed[index]) {
            gain += own == other && node_at(function, own)->block == 0
                        ? load_size(function, own) + LOCAL_ACCESS_BYTES
                        : 0;
        } else {
            bool on_stack = other_depth != 0 && state->uses[other] == 1;
            gain += on_stack ? 0 : load_size(function, other);
            if (own == other || is_repeat(tails, index))
                continue;
            differences++;
            bool own_on_stack = own_depth != 0 && state->uses[own] == 1;
            int32_t handing = handing_cost(state, other, own);
            int32_t leading = handing_cost(state, own, other) + LOCAL_ACCESS_BYTES -
                              (own_on_stack ? 0 : load_size(function, own));
            /* One of the phis can be the label's result. */
            int32_t relief = !has_result && handing >= LOCAL_ACCESS_BYTES ? LOCAL_ACCESS_BYTES : 0;
            has_result = has_result || relief != 0;
            gain -= handing - relief + DIFFERENCE_PENALTY;
            leader_cost += leading - 2 * relief;
        }
    }
    result->gains[length] = differences <= MOST_DIFFERENCES ? gain : 0;
    result->leader_costs[length] = leader_cost;
    result->longest = length;
    return true;
}

/* Whether nothing is left of a block without its tail, so that a br_if can go straight there. */
static bool is_emptied(const graph *function, block_id block, node_id first_of_tail) {
    const graph_block *emptied = block_at(function, block);
    return emptied->first == first_of_tail &&
           (emptied->predecessors.count != 1 ||
            graph_terminator(function, emptied->predecessors.items[0])->opcode != OP_BR);
}

static void compare_tails(const tail_merger *state, const candidate *leader, block_id other,
                          merge_gains *result) {
    const graph *function = state->function;
    tail_pair tails;
    tails.blocks[0] = leader->block;
    tails.blocks[1] = other;
    tails.count = 0;
    tails.bytes = leader->target == 0 ? -1 : 0;
    result->longest = 0;
    result->gains[0] = result->leader_costs[0] = 0;
    FOR_EACH_PHI (function, leader->target, phi)
        if (!add_pair(state, &tails, value_passed(function, phi, leader->block),
                      value_passed(function, phi, other), true))
            return;
    node_id nodes[2] = {block_at(function, leader->block)->last, block_at(function, other)->last};
    if (!pass_may_merge(function, state->context, nodes[0], nodes[1]))
        return;
    for (uint32_t length = 0; price(state, &tails, length, result); length++) {
        if (is_emptied(function, other, nodes[1]))
            result->gains[length] += 1;
        nodes[0] = node_at(function, nodes[0])->previous;
        nodes[1] = node_at(function, nodes[1])->previous;
        const graph_node *own = node_at(function, nodes[0]);
        const graph_node *partner = node_at(function, nodes[1]);
        if (length == LONGEST_TAIL || !can_share(own) || !node_same_operation(own, partner) ||
            !pass_may_merge(function, state->context, nodes[0], nodes[1]))
            return;
        for (uint32_t position = 0; position < own->operand_count; position++)
            if (!add_pair(state, &tails, graph_operand(function, nodes[0], position),
                          graph_operand(function, nodes[1], position), false))
                return;
        tails.bytes += (int32_t)node_size(function, nodes[1]);
    }
}

/* The last block in front of the shared tail: the latest member, or the end of any loop around it
 * that does not hold the earliest. 0 if that is in another try region. */
static block_id place_for_tail(const tail_merger *state, const index_vector *members) {
    const block_flow *blocks = state->flow.blocks;
    uint32_t earliest = UINT32_MAX;
    uint32_t latest = 0;
    for (uint32_t index = 0; index < members->count; index++) {
        uint32_t position = blocks[members->items[index]].position;
        earliest = position < earliest ? position : earliest;
        latest = position > latest ? position : latest;
    }
    for (block_id loop = blocks[state->flow.order[latest]].loop;
         loop != 0 && blocks[loop].position > earliest; loop = blocks[loop].outer_loop)
        latest = blocks[loop].loop_end - 1;
    const graph *function = state->function;
    block_id place = state->flow.order[latest];
    return block_at(function, place)->region == block_at(function, members->items[0])->region &&
                   !node_is_try(graph_terminator(function, place))
               ? place
               : 0;
}

/* The length of tail that gains most, or -1 if none does. */
static int32_t best_length(const tail_merger *state, const candidate *leader,
                           const merge_gains *prospects, uint32_t count) {
    int32_t best = -1;
    int32_t best_gain = LEAST_GAIN;
    bool improves = true;
    for (uint32_t length = 0; improves; length++) {
        int32_t gain = 0;
        int32_t leader_cost = 0;
        uint32_t members = 1;
        improves = false;
        for (uint32_t index = 0; index < count; index++) {
            improves = improves || prospects[index].longest > length;
            if (prospects[index].longest < length || prospects[index].gains[length] <= 0)
                continue;
            members++;
            gain += prospects[index].gains[length];
            if (prospects[index].leader_costs[length] > leader_cost)
                leader_cost = prospects[index].leader_costs[length];
        }
        bool keeps_label = members == block_at(state->function, leader->target)->predecessors.count;
        gain -= leader_cost + (keeps_label ? 0 : LABEL_BYTES);
        if (members > 1 && gain > best_gain) {
            best = (int32_t)length;
            best_gain = gain;
        }
    }
    return best;
}

static bool merge_with_partners(tail_merger *state, uint32_t first, merge_gains *prospects) {
    const candidate *leader = &state->candidates.items[first];
    block_id partners[PARTNERS_TO_TRY];
    uint32_t count = 0;
    for (uint32_t index = first + 1;
         index < state->candidates.count && index <= first + PARTNERS_TO_TRY &&
         state->candidates.items[index].key == leader->key;
         index++) {
        const candidate *other = &state->candidates.items[index];
        if (state->taken[other->block] || other->target != leader->target)
            continue;
        partners[count] = other->block;
        compare_tails(state, leader, other->block, &prospects[count++]);
    }
    int32_t length = best_length(state, leader, prospects, count);
    if (length < 0)
        return false;
    block_id chosen[PARTNERS_TO_TRY + 1] = {leader->block};
    index_vector members = {chosen, 1, PARTNERS_TO_TRY + 1};
    for (uint32_t index = 0; index < count; index++)
        if (prospects[index].longest >= (uint32_t)length && prospects[index].gains[length] > 0)
            chosen[members.count++] = partners[index];
    block_id place = place_for_tail(state, &members);
    if (place == 0 || state->taken[place] || state->followed[place])
        return false;
    state->followed[place] = true;
    for (uint32_t index = 0; index < members.count; index++)
        state->taken[chosen[index]] = true;
    tail_merge(state->function, &members, leader->target, (uint32_t)length, place);
    state->context->counters->tails_merged += members.count - 1;
    return true;
}

static uint64_t hash_operation(uint64_t hash, const graph_node *node) {
    return hash_mix(hash_mix(hash_mix(hash, node->opcode), node->immediate.bits),
                    node->immediate.index);
}

/* A number that sorts tails together the further up they agree. */
static uint64_t likeness_of(const graph *function, block_id block) {
    uint64_t likeness = 0;
    node_id node = block_at(function, block)->last;
    for (uint32_t step = 0; step < 8; step++) {
        node = node_at(function, node)->previous;
        const graph_node *item = node_at(function, node);
        uint64_t hash = hash_operation(0, item);
        for (uint32_t position = 0; can_share(item) && position < item->operand_count; position++) {
            node_id value = graph_operand(function, node, position);
            hash = hash_mix(hash, node_at(function, value)->block == block ? 0 : value);
        }
        likeness = likeness << 8 | (hash & 0xff);
    }
    return likeness;
}

/* The merged paths run a jump more. Outside loops that is once for each call, and where many
 * paths meets, each of them is rare and their bytes matter more. */
static bool may_add_jump(const tail_merger *state, block_id block, block_id target) {
    const settings *chosen = state->context->settings;
    bool has_many_predecessors =
        block_at(state->function, target)->predecessors.count >= MANY_PREDECESSORS;
    return level_of(chosen)->favors_size ||
           (state->flow.blocks[block].loop == 0 &&
            (!state->function->spares_instructions || has_many_predecessors));
}

static void add_candidate(tail_merger *state, block_id block) {
    const graph *function = state->function;
    const graph_node *terminator = graph_terminator(function, block);
    const block_flow *place = &state->flow.blocks[block];
    if (terminator->opcode != OP_BR && terminator->opcode != OP_UNREACHABLE)
        return;
    block_id target = terminator->opcode == OP_BR ? graph_successor(function, block, 0) : 0;
    if (target != 0 && !may_add_jump(state, block, target))
        return;
    uint32_t depth = 0;
    for (node_id node = terminator->previous; node != 0; node = node_at(function, node)->previous)
        state->depths[node] = ++depth;
    bool is_back_edge = target != 0 && state->flow.blocks[target].position <= place->position;
    uint64_t key =
        (uint64_t)block_at(function, block)->region << 33 | (uint64_t)is_back_edge << 32 | target;
    const graph_node *last = node_at(function, terminator->previous);
    uint64_t likeness =
        (can_share(last) ? hash_operation(0, last) << 48 : 0) | likeness_of(function, block) >> 16;
    VECTOR_PUSH(function->scratch, &state->candidates,
                (candidate){key, likeness, place->position, block, target});
}

static int compare_candidates(const void *first, const void *second) {
    const candidate *left = first;
    const candidate *right = second;
    if (left->key != right->key)
        return left->key < right->key ? -1 : 1;
    if (left->likeness != right->likeness)
        return left->likeness < right->likeness ? -1 : 1;
    return left->position > right->position ? -1 : left->position < right->position;
}

bool pass_tails(graph *function, pass_context *context) {
    tail_merger state = {
        .function = function,
        .context = context,
        .flow = graph_control_flow(function),
        .uses = graph_count_uses(function),
        .depths = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count),
        .taken = ARENA_ARRAY(function->scratch, bool, function->blocks.count),
        .followed = ARENA_ARRAY(function->scratch, bool, function->blocks.count),
    };
    FOR_EACH_BLOCK (function, block)
        add_candidate(&state, block);
    if (state.candidates.count < 2)
        return false;
    sort_items(state.candidates.items, state.candidates.count, sizeof(candidate),
               compare_candidates);
    merge_gains *prospects = ARENA_ARRAY(function->scratch, merge_gains, PARTNERS_TO_TRY);
    bool changed = false;
    for (uint32_t index = 0; index < state.candidates.count; index++)
        if (!state.taken[state.candidates.items[index].block])
            changed |= merge_with_partners(&state, index, prospects);
    return changed;
}
