/* Creating and copying a graph, and editing its nodes. */
#include "graph/graph.h"

#include <string.h>

graph *graph_create(arena *memory, arena *scratch, const wasm_module *module,
                    uint32_t function_index) {
    graph *function = ARENA_NEW(memory, graph);
    function->memory = memory;
    function->scratch = scratch;
    function->module = module;
    function->function_index = function_index;
    function->signature = wasm_function_signature(module, function_index);
    function->local_types = function->signature.parameters;
    graph_new_node(function, NODE_REMOVED, TYPE_NONE, 0, NULL);
    block_at(function, graph_new_block(function, 0))->removed = true;
    VECTOR_PUSH(memory, &function->regions, (graph_region){0});
    return function;
}

static index_vector copy_indices(arena *memory, index_vector source) {
    uint32_t *items = arena_copy(memory, source.items, source.count * sizeof(uint32_t));
    return (index_vector){items, source.count, source.count};
}

static void clone_nodes(const graph *function, graph *copy) {
    uint32_t count = function->nodes.count;
    graph_node *nodes = ARENA_ARRAY(copy->memory, graph_node, count);
    size_t operand_total = 0;
    for (node_id node = 0; node < count; node++)
        operand_total += node_at(function, node)->operand_count;
    node_id *operands = ARENA_ARRAY(copy->memory, node_id, operand_total);
    copy->nodes.items = ARENA_ARRAY(copy->memory, graph_node *, count);
    copy->nodes.capacity = count;
    for (node_id node = 0; node < count; node++) {
        nodes[node] = *node_at(function, node);
        nodes[node].operands = operands;
        nodes[node].operand_capacity = nodes[node].operand_count;
        for (uint32_t position = 0; position < nodes[node].operand_count; position++)
            *operands++ = graph_operand(function, node, position);
        copy->nodes.items[node] = &nodes[node];
    }
}

static void clone_blocks(const graph *function, graph *copy) {
    uint32_t count = function->blocks.count;
    graph_block *blocks = ARENA_ARRAY(copy->memory, graph_block, count);
    copy->blocks.items = ARENA_ARRAY(copy->memory, graph_block *, count);
    copy->blocks.capacity = count;
    for (block_id block = 0; block < count; block++) {
        blocks[block] = *block_at(function, block);
        blocks[block].predecessors = copy_indices(copy->memory, blocks[block].predecessors);
        blocks[block].successors = copy_indices(copy->memory, blocks[block].successors);
        blocks[block].cases = copy_indices(copy->memory, blocks[block].cases);
        copy->blocks.items[block] = &blocks[block];
    }
}

graph *graph_clone(const graph *function, arena *memory) {
    graph *copy = arena_copy(memory, function, sizeof *function);
    copy->memory = memory;
    clone_nodes(function, copy);
    clone_blocks(function, copy);
    copy->regions.items =
        arena_copy(memory, function->regions.items, function->regions.count * sizeof(graph_region));
    copy->regions.capacity = function->regions.count;
    copy->constants.entries = arena_copy(memory, function->constants.entries,
                                         function->constants.capacity * sizeof(map_entry));
    return copy;
}

node_id graph_new_node(graph *function, uint32_t opcode, value_type type, uint32_t operand_count,
                       const node_id *operands) {
    graph_node *node =
        arena_allocate(function->memory, 1, sizeof(graph_node) + operand_count * sizeof(node_id));
    node->opcode = (uint16_t)opcode;
    node->type = type;
    node->operands = (node_id *)(node + 1);
    node->operand_count = node->operand_capacity = operand_count;
    for (uint32_t position = 0; position < operand_count; position++)
        node->operands[position] = operands[position];
    VECTOR_PUSH(function->memory, &function->nodes, node);
    return function->nodes.count - 1;
}

node_id graph_intern_constant(graph *function, uint32_t opcode, value_type type,
                              wasm_immediate immediate) {
    uint64_t key = hash_mix(hash_mix(opcode, immediate.bits),
                            (uint64_t)immediate.index << 32 | immediate.second);
    for (node_id found; (found = map_get(&function->constants, key)) != 0; key++) {
        const graph_node *node = node_at(function, found);
        if (node->opcode == opcode && memcmp(&node->immediate, &immediate, sizeof immediate) == 0)
            return found;
    }
    node_id constant = graph_new_node(function, opcode, type, 0, NULL);
    node_at(function, constant)->immediate = immediate;
    map_put(function->memory, &function->constants, key, constant);
    return constant;
}

node_id graph_constant(graph *function, value_type type, uint64_t bits) {
    uint32_t opcode = type == TYPE_I32   ? OP_I32_CONST
                      : type == TYPE_I64 ? OP_I64_CONST
                      : type == TYPE_F32 ? OP_F32_CONST
                      : type == TYPE_F64 ? OP_F64_CONST
                                         : OP_V128_CONST;
    if (type == TYPE_I32 || type == TYPE_F32)
        bits = (uint32_t)bits;
    return graph_intern_constant(function, opcode, type, (wasm_immediate){.bits = bits});
}

void graph_add_operand(graph *function, node_id node, node_id operand) {
    graph_node *user = node_at(function, node);
    if (user->operand_count == user->operand_capacity)
        user->operands = vector_grow(function->memory, user->operands, &user->operand_capacity,
                                     (size_t)user->operand_count + 1, sizeof(node_id));
    user->operands[user->operand_count++] = operand;
}

static void unlink_node(graph *function, graph_node *node) {
    if (node->block == 0)
        return;
    graph_block *block = block_at(function, node->block);
    *(node->previous != 0 ? &node_at(function, node->previous)->next : &block->first) = node->next;
    *(node->next != 0 ? &node_at(function, node->next)->previous : &block->last) = node->previous;
    node->block = 0;
}

/* Links `node` before `next`, or last if that is 0. */
static void link_node(graph *function, node_id node, block_id block, node_id next) {
    graph_node *placed = node_at(function, node);
    unlink_node(function, placed);
    graph_block *owner = block_at(function, block);
    node_id *backward = next != 0 ? &node_at(function, next)->previous : &owner->last;
    placed->block = block;
    placed->previous = *backward;
    placed->next = next;
    *(placed->previous != 0 ? &node_at(function, placed->previous)->next : &owner->first) = node;
    *backward = node;
}

void graph_place_before(graph *function, node_id node, node_id anchor) {
    if (node != anchor)
        link_node(function, node, node_at(function, anchor)->block, anchor);
}

void graph_place_last(graph *function, node_id node, block_id block) {
    link_node(function, node, block, 0);
}

node_id graph_insert(graph *function, node_id anchor, uint32_t opcode, value_type type,
                     uint32_t operand_count, const node_id *operands) {
    node_id node = graph_new_node(function, opcode, type, operand_count, operands);
    node_at(function, node)->offset = node_at(function, anchor)->offset;
    graph_place_before(function, node, anchor);
    return node;
}

node_id graph_new_phi(graph *function, block_id block, value_type type) {
    node_id phi = graph_new_node(function, NODE_PHI, type, 0, NULL);
    graph_node *node = node_at(function, phi);
    node->operand_capacity = block_at(function, block)->predecessors.count;
    node->operands = ARENA_ARRAY(function->memory, node_id, node->operand_capacity);
    link_node(function, phi, block, block_at(function, block)->first);
    return phi;
}

void graph_remove(graph *function, node_id node) {
    graph_node *removed = node_at(function, node);
    unlink_node(function, removed);
    removed->opcode = NODE_REMOVED;
    removed->operand_count = 0;
}

void graph_replace(graph *function, node_id node, node_id value) {
    value = graph_resolve(function, value);
    if (value == node)
        return;
    graph_node *old = node_at(function, node);
    graph_node *receiver = node_at(function, value);
    if (receiver->home == 0 && !node_is_constant(receiver))
        receiver->home = old->home;
    graph_remove(function, node);
    old->replacement = value;
}
