/* Compares the instructions that name something by what they name, and the others by their bytes.
 */
#include "verify/identical.h"

#include "verify/renaming.h"
#include "wasm/decode.h"

#include <string.h>

typedef struct {
    arena *memory;
    const correspondence *match;
    index_renaming renamings[2];
    wasm_reader readers[2];
    wasm_instruction previous; /* the first function's */
    proof_result result;
} lockstep;

static bool same_locals(lockstep *work) {
    wasm_reader *readers = work->readers;
    uint32_t groups = read_count(&readers[0]);
    bool same = groups == read_count(&readers[1]);
    for (; same && groups > 0; groups--)
        same = read_u32(&readers[0]) == read_u32(&readers[1]) &&
               rename_type(&work->renamings[0], read_value_type(&readers[0])) ==
                   rename_type(&work->renamings[1], read_value_type(&readers[1]));
    return same;
}

/* Callees that need more than the plain contract need a proof that knows the arguments. */
static bool assume_callees(lockstep *work, function_pair callees) {
    const correspondence *match = work->match;
    VECTOR_PUSH(work->memory, &work->result.calls, (direct_call){callees, NULL});
    return pair_has_one_type(match, callees) && hinted_contract(match, callees) == NULL &&
           (pair_refutations(match, callees) & REFUTED_EXPECTED) == 0;
}

static bool assume_targets(lockstep *work, wasm_immediate call) {
    const sealed_tables *tables = &work->match->tables;
    indirect_call assumed = {dispatch_of_call(tables, call), 0, UINT32_MAX};
    if (assumed.dispatch == WASM_NO_INDEX)
        return true;
    if (work->previous.opcode == OP_I32_CONST)
        assumed.first_slot = assumed.last_slot = (uint32_t)work->previous.immediate.bits;
    VECTOR_PUSH(work->memory, &work->result.indirect_calls, assumed);
    index_vector conflicts = tables->dispatches.items[assumed.dispatch].conflicts;
    for (uint32_t index = 0; index < conflicts.count; index++)
        if (indirect_call_reaches(assumed, conflicts.items[index]))
            return false;
    return true;
}

static bool name_the_same(lockstep *work, const wasm_instruction next[2]) {
    const correspondence *match = work->match;
    wasm_opcode opcode = next[0].opcode;
    function_pair named = {{next[0].immediate.index, next[1].immediate.index}};
    if (is_direct_call(opcode) && pair_is_defined(match, named))
        return assume_callees(work, named);
    if (opcode == OP_GLOBAL_SET && match->dead_globals[0][next[0].immediate.index] &&
        match->dead_globals[1][next[1].immediate.index])
        return true;
    wasm_immediate first = rename_immediate(&work->renamings[0], opcode, next[0].immediate);
    if (!same_immediate(first, rename_immediate(&work->renamings[1], opcode, next[1].immediate)))
        return false;
    if (is_indirect_call(opcode))
        return assume_targets(work, first);
    return next[0].list_count == next[1].list_count &&
           (next[0].list_count == 0 ||
            memcmp(next[0].catches, next[1].catches, next[0].list_count * sizeof(wasm_catch)) == 0);
}

static bool same_instruction(lockstep *work) {
    const uint8_t *starts[2] = {work->readers[0].next, work->readers[1].next};
    wasm_instruction next[2];
    if (!wasm_decode_next(&work->readers[0], &next[0]) ||
        !wasm_decode_next(&work->readers[1], &next[1]) || next[0].opcode != next[1].opcode)
        return false;
    size_t size = (size_t)(work->readers[0].next - starts[0]);
    bool same = opcode_is_renamed(next[0].opcode)
                    ? name_the_same(work, next)
                    : size == (size_t)(work->readers[1].next - starts[1]) &&
                          memcmp(starts[0], starts[1], size) == 0;
    work->previous = next[0];
    return same;
}

proof_result prove_identical(arena *memory, const proof_request *request) {
    lockstep work = {.memory = memory, .match = request->match};
    for (unsigned which = 0; which < 2; which++) {
        work.renamings[which] = renaming_of(request->match, which);
        work.readers[which] = reader_over(memory, request->functions[which].body, 0);
    }
    bool same = (request->contract == NULL ||
                 contract_covers(request->match, request_pair(request), NULL, request->contract)) &&
                same_locals(&work);
    while (same && reader_left(&work.readers[0]) != 0)
        same = same_instruction(&work);
    work.result.proved = same && reader_left(&work.readers[1]) == 0;
    return work.result;
}
