/* Numbers values in one walk down the dominator tree. Once the walk has left a block's subtree it
 * never comes back, so a table entry that does not dominate the current block can be overwritten.
 */
#include "facts/numbering.h"

#include "facts/access.h"
#include "facts/contents.h"
#include "facts/facts.h"
#include "facts/summary.h"
#include "facts/wide.h"

enum { MAX_PHI_OPERANDS = 16 };

typedef struct {
    const graph *function;
    const control_flow *flow;
    const value_numbers *numbers;
    index_map table;
} numberer;

/* What makes a value: equal signatures mean equal values. */
typedef struct {
    uint64_t words[5 + MAX_PHI_OPERANDS];
    uint32_t count;
} signature;

static bool is_sum(const numberer *state, node_id node, linear_value *sum) {
    integer_kind kind = integer_operation_of(node_at(state->function, node)->opcode).kind;
    if (kind != INTEGER_ADD && kind != INTEGER_SUB)
        return false;
    *sum = access_split(state->function, state->numbers, node);
    return sum->root != node;
}

static void sign(const numberer *state, node_id node, signature *out) {
    const graph_node *subject = node_at(state->function, node);
    uint64_t *words = out->words, *operands = words + 5;
    linear_value sum;
    words[0] = subject->opcode;
    words[1] = subject->type;
    if (is_sum(state, node, &sum)) {
        words[0] = NODE_REMOVED;
        words[2] = sum.root;
        words[3] = sum.addend;
        out->count = 4;
        return;
    }
    words[2] = subject->immediate.bits;
    words[3] = subject->opcode == NODE_PHI ? subject->block : subject->immediate.index;
    words[4] = subject->immediate.second;
    out->count = 5 + subject->operand_count;
    for (uint32_t position = 0; position < subject->operand_count; position++)
        operands[position] =
            state->numbers->leaders[graph_operand(state->function, node, position)];
    if (subject->opcode == NODE_PHI || subject->operand_count != 2)
        return;
    uint32_t swapped = wasm_opcode_describe(subject->opcode)->swapped;
    if (swapped != 0 && operands[0] > operands[1]) {
        uint64_t first = operands[0];
        operands[0] = operands[1];
        operands[1] = first;
        words[0] = swapped;
    }
}

static node_id look_up(numberer *state, node_id node) {
    const graph *function = state->function;
    signature own, other;
    sign(state, node, &own);
    uint64_t hash = 0;
    for (uint32_t index = 0; index < own.count; index++)
        hash = hash_mix(hash, own.words[index]);
    node_id found = map_get(&state->table, hash);
    if (found != 0 && flow_dominates(state->flow, node_at(function, found)->block,
                                     node_at(function, node)->block)) {
        sign(state, found, &other);
        if (own.count == other.count &&
            __builtin_memcmp(own.words, other.words, own.count * sizeof *own.words) == 0)
            return found;
    }
    map_put(function->scratch, &state->table, hash, node);
    return node;
}

static node_id number_phi(numberer *state, node_id phi) {
    const graph *function = state->function;
    uint32_t count = node_at(function, phi)->operand_count, same = 1;
    node_id first = state->numbers->leaders[graph_operand(function, phi, 0)];
    while (same < count && state->numbers->leaders[graph_operand(function, phi, same)] == first)
        same++;
    if (same == count)
        return first;
    return count <= MAX_PHI_OPERANDS ? look_up(state, phi) : phi;
}

static node_id number_operation(numberer *state, node_id node) {
    linear_value sum;
    if (is_sum(state, node, &sum) && sum.root != 0 && sum.addend == 0)
        return sum.root;
    return look_up(state, node);
}

static bool is_numbered(const graph_node *node) {
    return node->type != TYPE_NONE && node->type != TYPE_TUPLE && !type_is_reference(node->type);
}

/* A node that is not numbered here keeps any leader that the contents of memory gave it. */
static void number_node(numberer *state, node_id node, uint32_t effects) {
    const graph_node *subject = node_at(state->function, node);
    node_id *leader = &state->numbers->leaders[node];
    node_id returned =
        subject->opcode == OP_CALL ? summary_returned_operand(state->function, node) : 0;
    if (returned != 0 && type_is_integer(subject->type))
        *leader = state->numbers->leaders[returned];
    else if (opcode_is_wide(subject->opcode) || node_is_wide_half(state->function, node))
        *leader = look_up(state, node);
    else if (is_numbered(subject) && subject->opcode == NODE_PHI)
        *leader = number_phi(state, node);
    else if (is_numbered(subject) && subject->opcode < WASM_OPCODE_COUNT &&
             (effects & ~(uint32_t)EFFECT_TRAPS) == 0 && subject->operand_count <= 3)
        *leader = number_operation(state, node);
}

value_numbers facts_number_values(const graph *function, const control_flow *flow) {
    value_numbers numbers = {
        .preorder = ARENA_ARRAY(function->scratch, block_id, flow->count),
        .leaders = ARENA_ARRAY(function->scratch, node_id, function->nodes.count),
        .count = function->nodes.count,
        .origins = ARENA_ARRAY(function->scratch, memory_origin, function->nodes.count),
    };
    FOR_EACH_BLOCK (function, block)
        numbers.preorder[flow->blocks[block].enter] = block;
    for (node_id node = 0; node < function->nodes.count; node++)
        numbers.leaders[node] = node;
    numberer state = {.function = function, .flow = flow, .numbers = &numbers};
    memory_contents *contents = contents_create(function, flow, &numbers);
    for (uint32_t index = 0; index < flow->count; index++) {
        block_id block = numbers.preorder[index];
        contents_enter(contents, block);
        FOR_EACH_NODE (function, block, node)
            number_node(&state, node, contents_visit(contents, node));
        contents_leave(contents, block);
    }
    numbers.contents = contents;
    return numbers;
}
