/* Each function starts with what its own instructions change, which then spreads to its callers. */
#include "verify/summary.h"

#include "verify/program.h"
#include "wasm/decode.h"

typedef struct {
    uint32_t caller;
    uint32_t earlier; /* the previous call of the same function, plus one */
} call_site;

const uint8_t *summarize_functions(arena *memory, const wasm_module *module) {
    uint8_t *changes = ARENA_ARRAY(memory, uint8_t, module->functions.count);
    arena_mark mark = arena_position(memory);
    uint32_t *last_call = ARENA_ARRAY(memory, uint32_t, module->functions.count);
    VECTOR(call_site) calls = {0};
    index_vector pending = {0};
    VECTOR_RESERVE(memory, &calls, 1);
    for (uint32_t function = 0; function < module->functions.count; function++) {
        VECTOR_PUSH(memory, &pending, function);
        if (module->functions.items[function].imported) {
            changes[function] = (uint8_t)opcode_changes(OP_CALL);
            continue;
        }
        wasm_reader code = wasm_read_code(memory, module->functions.items[function].body, 0);
        for (wasm_instruction next; wasm_decode_next(&code, &next);) {
            if (next.opcode != OP_CALL && next.opcode != OP_RETURN_CALL) {
                changes[function] |= (uint8_t)opcode_changes(next.opcode);
                continue;
            }
            VECTOR_PUSH(memory, &calls, (call_site){function, last_call[next.immediate.index]});
            last_call[next.immediate.index] = calls.count;
        }
    }
    while (pending.count > 0) {
        uint32_t callee = VECTOR_POP(&pending);
        for (uint32_t call = last_call[callee]; call != 0; call = calls.items[call - 1].earlier) {
            uint32_t caller = calls.items[call - 1].caller;
            if ((changes[callee] & ~changes[caller]) != 0)
                VECTOR_PUSH(memory, &pending, caller);
            changes[caller] |= changes[callee];
        }
    }
    arena_rewind(memory, mark);
    return changes;
}
