/* Head hoisting. When both arms of a br_if begin with the same operations on the same values, and
 * neither has another way in, those run whichever way the branch goes, so they can run before it.
 */
#include "passes/function/pass.h"

#include "graph/analysis.h"

/* Pure operations may stand in front of the ones that match; this many are looked past. */
enum { LONGEST_HEAD = 64, LOOKAHEAD = 8 };

typedef struct {
    graph *function;
    uint32_t *uses;
    const pass_context *context;
    node_id pairs[LONGEST_HEAD][2];
    uint32_t count;
} head_merger;

/* The pair that has `value` on that side, or the count. */
static uint32_t find_pair(const head_merger *state, node_id value, uint32_t side) {
    uint32_t index = 0;
    while (index < state->count && state->pairs[index][side] != value)
        index++;
    return index;
}

static bool match(const head_merger *state, node_id first, node_id second) {
    const graph *function = state->function;
    const graph_node *node = node_at(function, first);
    if (node->opcode >= WASM_OPCODE_COUNT || node->type == TYPE_TUPLE || node->next == 0 ||
        !node_same_operation(node, node_at(function, second)) ||
        !pass_may_merge(function, state->context, first, second))
        return false;
    for (uint32_t position = 0; position < node->operand_count; position++) {
        node_id value = graph_operand(function, first, position);
        uint32_t pair = find_pair(state, value, 0);
        if (graph_operand(function, second, position) !=
            (pair < state->count ? state->pairs[pair][1] : value))
            return false;
    }
    return true;
}

/* The nodes of an arm that could be its next hoisted one: those that no effect holds back. */
static uint32_t list_ready(const head_merger *state, block_id arm, uint32_t side, node_id *ready) {
    uint32_t count = 0;
    uint32_t passed = 0;
    bool passed_reads = false;
    FOR_EACH_NODE (state->function, arm, node) {
        if (find_pair(state, node, side) < state->count)
            continue;
        bool only_reads = (node_effects(state->function, node) &
                           ~(uint32_t)(EFFECT_READS_MEMORY | EFFECT_TRAPS)) == 0;
        if (only_reads || !passed_reads)
            ready[count++] = node;
        passed_reads = passed_reads || node_effects(state->function, node) != 0;
        if (!only_reads || ++passed == LOOKAHEAD)
            break;
    }
    return count;
}

static bool find_next_pair(head_merger *state, const block_id *arms) {
    node_id ready[2][LOOKAHEAD];
    uint32_t counts[2] = {list_ready(state, arms[0], 0, ready[0]),
                          list_ready(state, arms[1], 1, ready[1])};
    for (uint32_t first = 0; first < counts[0]; first++)
        for (uint32_t second = 0; second < counts[1]; second++)
            if (match(state, ready[0][first], ready[1][second])) {
                state->pairs[state->count][0] = ready[0][first];
                state->pairs[state->count++][1] = ready[1][second];
                return true;
            }
    return false;
}

/* How many of the pairs to hoist. Each saves one copy of its code, and one whose value is still
 * used in the arms needs a local. */
static uint32_t most_profitable(const head_merger *state) {
    const graph *function = state->function;
    uint32_t used_inside[LONGEST_HEAD] = {0};
    int32_t saved = 0;
    int32_t best_gain = 0;
    uint32_t best = 0;
    for (uint32_t count = 1; count <= state->count; count++) {
        node_id node = state->pairs[count - 1][0];
        saved += (int32_t)node_size(function, node);
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++) {
            node_id value = graph_operand(function, node, position);
            uint32_t pair = find_pair(state, value, 0);
            if (pair < state->count)
                used_inside[pair]++;
            else
                saved += node_at(function, value)->block == 0 ? (int32_t)node_size(function, value)
                                                              : LOCAL_ACCESS_BYTES;
        }
        int32_t gain = saved;
        for (uint32_t pair = 0; pair < count; pair++) {
            uint32_t first = state->uses[state->pairs[pair][0]];
            uint32_t second = state->uses[state->pairs[pair][1]];
            /* A lone use had it from the stack; several had a tee, of which one now stays. */
            if (first > used_inside[pair] || second > used_inside[pair])
                gain -= used_inside[pair] != 0
                            ? 0
                            : LOCAL_ACCESS_BYTES * (1 + (first == 1) + (second == 1));
        }
        if (gain > best_gain) {
            best_gain = gain;
            best = count;
        }
    }
    return best;
}

static uint32_t hoist(head_merger *state, block_id block) {
    graph *function = state->function;
    const graph_block *branch = block_at(function, block);
    if (graph_terminator(function, block)->opcode != OP_BR_IF)
        return 0;
    for (uint32_t side = 0; side < 2; side++) {
        const graph_block *arm = block_at(function, branch->successors.items[side]);
        if (arm->predecessors.count != 1 || arm->region != branch->region)
            return 0;
    }
    for (state->count = 0;
         state->count < LONGEST_HEAD && find_next_pair(state, branch->successors.items);)
        continue;
    uint32_t count = most_profitable(state);
    for (uint32_t pair = 0; pair < count; pair++) {
        graph_place_before(function, state->pairs[pair][0], branch->last);
        state->uses[state->pairs[pair][0]] += state->uses[state->pairs[pair][1]];
        graph_replace(function, state->pairs[pair][1], state->pairs[pair][0]);
    }
    return count;
}

bool pass_heads(graph *function, pass_context *context) {
    head_merger state = {
        .function = function, .uses = graph_count_uses(function), .context = context};
    uint32_t hoisted = 0;
    for (block_id block = function->last_block; block != 0;
         block = block_at(function, block)->previous)
        hoisted += hoist(&state, block);
    context->counters->heads_hoisted += hoisted;
    return hoisted != 0;
}
