/* What a call can do, read off the instructions of the callee, of all that it calls and of all that
 * calls it. The optimizer has summaries too; these are worked out apart from them. */
#ifndef VERIFY_SUMMARY_H
#define VERIFY_SUMMARY_H

#include "verify/digraph.h"
#include "verify/value_bounds.h"
#include "wasm/module.h"

enum { LAST_GLOBAL_BIT = 63 }; /* it stands for the later globals too */

static inline uint64_t global_bit(uint32_t global) {
    return (uint64_t)1 << (global < LAST_GLOBAL_BIT ? global : LAST_GLOBAL_BIT);
}

/* The globals that an instruction may set, if it is no direct call. It sets an import under one
 * name, though that may have others. */
static inline uint64_t instruction_written_globals(wasm_opcode opcode, uint32_t index) {
    if (opcode == OP_GLOBAL_SET)
        return global_bit(index);
    return (wasm_opcode_describe(opcode)->effects & EFFECT_WRITES_GLOBALS) != 0 ? UINT64_MAX : 0;
}

typedef struct call_summary {
    uint8_t changes; /* a mask as opcode_changes gives it */
    bool may_return; /* if not, a call can only trap, throw or run for ever */
    /* Sets of global_bit: those that it may set, and those that may differ once it has returned. */
    uint64_t written_globals, changed_globals;
    /* These hold of every call that the module really makes. NULL if nothing is known. */
    const value_bounds *arguments, *result;
    uint32_t returned; /* 1 + the parameter whose argument is its one result, or 0 */
} call_summary;

/* By function, its callees. */
digraph list_direct_calls(arena *memory, const wasm_module *module);

/* By function. The bodies must be valid. */
call_summary *summarize_functions(arena *memory, const wasm_module *module);

/* Adds what is known of arguments and results, and which globals are put back as they were. */
void summarize_values(arena *memory, const wasm_module *module, call_summary *summaries);

#endif
