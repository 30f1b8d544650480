/* One pass over the module's instructions, with no lifting, since every thread waits for it. */
#include "synth/operation_counts.h"

#include "synth/problem.h"
#include "wasm/decode.h"

enum { COMMON_FROM = 64 };

static uint32_t boost_for(uint64_t code_bytes) {
    if (code_bytes <= 128)
        return 256;
    if (code_bytes <= 1024)
        return 16;
    return code_bytes <= 8192 ? 4 : 1;
}

operation_counts count_operations(arena *memory, const wasm_module *module) {
    operation_counts operations = {0};
    uint64_t code_bytes = 0;
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        const wasm_function *function = &module->functions.items[index];
        code_bytes += function->body.size;
        wasm_reader code = wasm_read_code(memory, function->body, function->offset);
        wasm_instruction previous = {.opcode = OP_NOP};
        for (wasm_instruction next; wasm_decode_next(&code, &next); previous = next) {
            if ((previous.opcode != OP_I32_CONST && previous.opcode != OP_I64_CONST) ||
                !synth_models(next.opcode))
                continue;
            uint64_t key = hash_mix(next.opcode, previous.immediate.bits);
            uint32_t count = map_get(&operations.counts, key) + 1;
            map_put(memory, &operations.counts, key, count);
            operations.common += count == COMMON_FROM ? key : 0;
        }
    }
    operations.boost = boost_for(code_bytes);
    return operations;
}

bool operation_is_common(const operation_counts *operations, const graph *function, node_id node) {
    const graph_node *operation = node_at(function, node);
    if (operation->operand_count != 2)
        return false;
    const graph_node *last = node_at(function, graph_operand(function, node, 1));
    return node_is_constant(last) &&
           map_get(&operations->counts, hash_mix(operation->opcode, last->immediate.bits)) >=
               COMMON_FROM;
}
