/* Compares the bytes between the instructions that name a function, and the functions named. */
#include "verify/identical.h"

#include "verify/callees.h"
#include "wasm/decode.h"

#include <string.h>

static bool names_function(wasm_opcode opcode) {
    return opcode == OP_CALL || opcode == OP_RETURN_CALL || opcode == OP_REF_FUNC;
}

static bool callees_correspond(arena *memory, const proof_request *request, wasm_opcode opcode,
                               function_pair callees, proof_result *result) {
    if (opcode == OP_REF_FUNC || !callees_may_pair(request, callees))
        return request->renaming.functions[callees.functions[1]] == callees.functions[0];
    VECTOR_PUSH(memory, &result->assumed, callees);
    return true;
}

static bool read_same_bytes(const wasm_reader readers[2], const uint8_t *const starts[2]) {
    size_t size = (size_t)(readers[0].next - starts[0]);
    return size == (size_t)(readers[1].next - starts[1]) && memcmp(starts[0], starts[1], size) == 0;
}

proof_result prove_identical(arena *memory, const proof_request *request) {
    proof_result result = {0};
    const uint8_t *starts[2] = {request->functions[0].body.data, request->functions[1].body.data};
    wasm_reader readers[2] = {wasm_read_code(memory, request->functions[0].body, 0),
                              wasm_read_code(memory, request->functions[1].body, 0)};
    bool same = read_same_bytes(readers, starts);
    while (same && reader_left(&readers[0]) != 0) {
        wasm_instruction next[2];
        for (unsigned which = 0; which < 2; which++) {
            starts[which] = readers[which].next;
            same &= wasm_decode_next(&readers[which], &next[which]);
        }
        if (same && names_function(next[0].opcode) && next[0].opcode == next[1].opcode)
            same = callees_correspond(
                memory, request, next[0].opcode,
                (function_pair){{next[0].immediate.index, next[1].immediate.index}}, &result);
        else
            same = same && read_same_bytes(readers, starts);
    }
    result.proved = same && reader_left(&readers[1]) == 0;
    return result;
}
