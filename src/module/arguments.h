/* Where the arguments of a function's direct calls come from. */
#ifndef MODULE_ARGUMENTS_H
#define MODULE_ARGUMENTS_H

#include "module/outline.h"

/* The instruction that left an operand on top of the stack, where nothing but the call uses it. */
typedef struct {
    uint32_t start, end; /* within the body; both 0 if there is no such instruction */
    wasm_opcode opcode;
    uint64_t bits;
} argument_source;

typedef VECTOR(argument_source) argument_list;

/* The sources of every call and return_call, one call after another in the order of the code. */
argument_list list_arguments(arena *memory, const wasm_module *module, uint32_t index);

#endif
