/* A compiler that allocates locals function by function gives no index more than about a quarter of
 * all accesses. A sample of the functions is enough to tell. */
#include "module/locals.h"

#include "wasm/decode.h"

enum { SAMPLED_FUNCTIONS = 512, LEAST_ACCESSES = 4000, LOW_INDICES = 8, FIXED_ROLE_PERCENT = 45 };

bool module_has_register_convention(arena *memory, const wasm_module *module) {
    uint64_t counts[LOW_INDICES] = {0};
    uint64_t total = 0;
    uint32_t stride = module->functions.count / SAMPLED_FUNCTIONS + 1;
    arena_mark mark = arena_position(memory);
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index += stride) {
        uint32_t parameter_count = wasm_function_signature(module, index).parameters.count;
        wasm_reader code = wasm_read_code(memory, module->functions.items[index].body, 0);
        for (wasm_instruction next; wasm_decode_next(&code, &next);) {
            if (next.opcode != OP_LOCAL_GET && next.opcode != OP_LOCAL_SET &&
                next.opcode != OP_LOCAL_TEE)
                continue;
            total++;
            if (next.immediate.index >= parameter_count && next.immediate.index < LOW_INDICES)
                counts[next.immediate.index]++;
        }
        arena_rewind(memory, mark);
    }
    bool found = false;
    for (unsigned local = 0; local < LOW_INDICES; local++)
        found |= total >= LEAST_ACCESSES && counts[local] * 100 >= total * FIXED_ROLE_PERCENT;
    return found;
}
