/* Hash-consing for results, which is how a repeated subtree comes to be computed once. */
#include "synth/assemble.h"

#include "synth/builder.h"

synth_id assemble_node(result_assembler *assembler, synth_node node) {
    const synth_problem *problem = assembler->problem;
    synth_result *result = &assembler->result;
    uint16_t swapped = wasm_opcode_describe(node.opcode)->swapped;
    if (swapped != 0 && synth_is_constant(synth_node_at(problem, result, node.operands[0])))
        node =
            synth_operation_node(swapped, 0, (synth_id[]){node.operands[1], node.operands[0], 0});
    uint64_t hash = synth_node_hash(&node);
    synth_id id = map_get(&assembler->known, hash);
    if (id != 0 && synth_node_equal(synth_node_at(problem, result, id), &node))
        return id;
    id = problem->nodes.count + result->nodes.count;
    VECTOR_PUSH(assembler->memory, &result->nodes, node);
    map_put(assembler->memory, &assembler->known, hash, id);
    return id;
}

synth_result synth_result_copy(arena *memory, const synth_result *result) {
    synth_result copy = *result;
    copy.nodes.items =
        arena_copy(memory, result->nodes.items, result->nodes.count * sizeof(synth_node));
    copy.nodes.capacity = result->nodes.count;
    return copy;
}
