/* A function is live if it escapes, or a live function names it. Every function in an element
 * segment or a constant expression counts as escaping, whoever can see that table or global. */
#include "module/calls.h"

#include "wasm/decode.h"

static uint32_t own_effects(const wasm_module *module, const wasm_instruction *instruction) {
    const wasm_opcode_info *info = wasm_opcode_describe(instruction->opcode);
    if (instruction->opcode == OP_CALL || instruction->opcode == OP_RETURN_CALL)
        return 0;
    bool names_memory = info->access_size != 0 || instruction->opcode == OP_MEMORY_SIZE;
    return info->effects |
           (names_memory && module->memories.items[instruction->immediate.index].shared
                ? EFFECT_ORDERED
                : 0);
}

/* `loops` is scratch space: the number of loops around each open scope. */
static void read_function(arena *memory, const wasm_module *module, uint32_t index,
                          function_calls *found, index_vector *loops) {
    byte_span body = module->functions.items[index].body;
    wasm_reader code = wasm_read_code(memory, body, 0);
    VECTOR_PUSH(memory, loops, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        wasm_opcode opcode = next.opcode;
        found->effects |= own_effects(module, &next);
        found->has_tail_call |= opcode == OP_RETURN_CALL || opcode == OP_RETURN_CALL_INDIRECT ||
                                opcode == OP_RETURN_CALL_REF;
        if (opcode_opens_label(opcode))
            VECTOR_PUSH(memory, loops, VECTOR_LAST(loops) + (opcode == OP_LOOP));
        else if (opcode == OP_END || opcode == OP_DELEGATE)
            loops->count--;
        else if (opcode == OP_CALL || opcode == OP_RETURN_CALL || opcode == OP_REF_FUNC)
            VECTOR_PUSH(memory, &found->sites,
                        (call_site){opcode, next.immediate.index, next.offset, reader_offset(&code),
                                    VECTOR_LAST(loops)});
    }
}

function_calls *module_list_calls(arena *memory, const wasm_module *module) {
    function_calls *calls = ARENA_ARRAY(memory, function_calls, module->functions.count);
    index_vector pending = {0};
    index_vector loops = {0};
    for (uint32_t index = 0; index < module->functions.count; index++) {
        const wasm_function *function = &module->functions.items[index];
        calls[index].escapes = function->exported || function->referenced || index == module->start;
        calls[index].is_live = calls[index].escapes || function->imported;
        if (function->imported)
            calls[index].effects = EFFECT_ANY;
        else if (calls[index].is_live)
            VECTOR_PUSH(memory, &pending, index);
    }
    while (pending.count != 0) {
        uint32_t caller = VECTOR_POP(&pending);
        read_function(memory, module, caller, &calls[caller], &loops);
        for (uint32_t site = 0; site < calls[caller].sites.count; site++) {
            uint32_t callee = calls[caller].sites.items[site].callee;
            calls[callee].caller_count++;
            if (!calls[callee].is_live)
                VECTOR_PUSH(memory, &pending, callee);
            calls[callee].is_live = true;
        }
    }
    return calls;
}
