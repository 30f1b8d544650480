/* Hash-consing and folding for problems. */
#include "synth/builder.h"

#include "wasm/integer.h"

#include <string.h>

synth_builder builder_start(arena *memory) {
    synth_builder builder = {.memory = memory};
    VECTOR_PUSH(memory, &builder.problem.nodes, (synth_node){0});
    return builder;
}

uint64_t synth_node_hash(const synth_node *node) {
    uint64_t hash = hash_mix(node->opcode, node->bits);
    hash = hash_mix(hash, (uint64_t)node->operands[0] << 32 | node->operands[1]);
    return hash_mix(hash, node->operands[2]);
}

bool synth_node_equal(const synth_node *first, const synth_node *second) {
    return first->opcode == second->opcode && first->bits == second->bits &&
           memcmp(first->operands, second->operands, sizeof first->operands) == 0;
}

synth_id builder_intern(synth_builder *builder, synth_node node) {
    uint64_t hash = synth_node_hash(&node);
    synth_id found = map_get(&builder->known, hash);
    if (found != 0 && synth_node_equal(builder_node(builder, found), &node))
        return found;
    found = builder->problem.nodes.count;
    VECTOR_PUSH(builder->memory, &builder->problem.nodes, node);
    map_put(builder->memory, &builder->known, hash, found);
    return found;
}

synth_id builder_constant(synth_builder *builder, uint32_t width, uint64_t bits) {
    return builder_intern(builder, synth_constant_node(width, bits));
}

synth_id builder_operation(synth_builder *builder, uint32_t opcode, synth_id first, synth_id second,
                           synth_id third) {
    synth_node node = synth_operation_node(opcode, builder_node(builder, first)->width,
                                           (synth_id[]){first, second, third});
    const synth_node *left = builder_node(builder, first);
    const synth_node *right = builder_node(builder, second);
    if (opcode == OP_SELECT) {
        if (first == second || synth_is_constant(builder_node(builder, third)))
            return builder_is(builder, third, 0) ? second : first;
    } else if (synth_is_constant(left) && (second == 0 || synth_is_constant(right))) {
        return builder_constant(builder, node.width,
                                synth_node_value(&node, left->bits, right->bits, 0));
    }
    return builder_intern(builder, node);
}

static bool is_flag(const synth_builder *builder, synth_id condition) {
    const synth_node *node = builder_node(builder, condition);
    return synth_models(node->opcode) &&
           integer_is_comparison(integer_operation_of(node->opcode).kind);
}

synth_id builder_not(synth_builder *builder, synth_id condition) {
    synth_node node = *builder_node(builder, condition);
    if (node.opcode == OP_I32_EQZ)
        return node.operands[0];
    if (is_flag(builder, condition) && node.operands[1] != 0)
        return builder_operation(builder, wasm_opcode_describe(node.opcode)->negated,
                                 node.operands[0], node.operands[1], 0);
    return builder_operation(builder, OP_I32_EQZ, condition, 0, 0);
}

synth_id builder_both(synth_builder *builder, synth_id first, synth_id second) {
    if (synth_is_constant(builder_node(builder, second)))
        return builder_is(builder, second, 0) ? second : first;
    if (is_flag(builder, first) && is_flag(builder, second))
        return builder_operation(builder, OP_I32_AND, first, second, 0);
    return builder_operation(builder, OP_SELECT, second, builder_constant(builder, 32, 0), first);
}

synth_id builder_either(synth_builder *builder, synth_id first, synth_id second) {
    if (synth_is_constant(builder_node(builder, first)))
        return builder_is(builder, first, 0) ? second : first;
    if (synth_is_constant(builder_node(builder, second)))
        return builder_is(builder, second, 0) ? first : second;
    return builder_operation(builder, OP_I32_OR, first, second, 0);
}

static synth_id with_constant(synth_builder *builder, uint32_t opcode, synth_id value,
                              uint32_t bits) {
    return builder_operation(builder, opcode, value, builder_constant(builder, 32, bits), 0);
}

synth_id builder_within(synth_builder *builder, synth_id value, uint32_t min, uint32_t max) {
    if (max == UINT32_MAX && min == 0)
        return builder_constant(builder, 32, 1);
    if (max == UINT32_MAX)
        return min == 1 ? value : with_constant(builder, OP_I32_GE_U, value, min);
    if (min == max)
        return min == 0 ? builder_not(builder, value)
                        : with_constant(builder, OP_I32_EQ, value, min);
    if (min != 0)
        value = with_constant(builder, OP_I32_SUB, value, min);
    return with_constant(builder, OP_I32_LT_U, value, max - min + 1);
}
