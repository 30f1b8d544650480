/* Who calls whom, read from a module's bytes. */
#ifndef MODULE_CALLS_H
#define MODULE_CALLS_H

#include "wasm/module.h"

/* An instruction that names a function: call, return_call or ref.func. */
typedef struct {
    wasm_opcode opcode;
    uint32_t callee;
    uint32_t start, end; /* within the body */
    uint32_t loop_depth;
} call_site;

typedef struct {
    VECTOR(call_site) sites;
    uint32_t caller_count; /* sites that name it, in functions that can run */
    uint32_t effects;      /* of its own instructions, but for the direct calls */
    bool escapes;          /* something other than a direct call can reach it */
    bool is_live;
    bool has_tail_call;
} function_calls;

/* By function index. Imports are live. */
function_calls *module_list_calls(arena *memory, const wasm_module *module);

#endif
