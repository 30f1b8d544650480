/* One function's way through the optimizer: lift, the passes in order, emit, check. */
#ifndef PASSES_FUNCTION_PIPELINE_H
#define PASSES_FUNCTION_PIPELINE_H

#include "emit/emit.h"
#include "passes/function/pass.h"

/* Runs the passes of the chosen level over a tidy graph. */
void pipeline_transform(graph *function, pass_context *context);

/* The passes in the order in which they run, some more than once; NULL past the last. */
const char *pipeline_pass_name(uint32_t index);

/* Lifts, transforms and emits a function of `module`. Returns false if its bytes should stay as
 * they are. The result lives in `memory`; a blown budget or failed self-check leaves through the
 * arenas' failure. */
bool pipeline_optimize(arena *memory, arena *scratch, const wasm_module *module,
                       uint32_t function_index, pass_context *context, emitted_function *result);

#endif
