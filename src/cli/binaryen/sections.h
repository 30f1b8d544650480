/* Treats a module's names and custom sections as wasm-opt would. */
#ifndef CLI_BINARYEN_SECTIONS_H
#define CLI_BINARYEN_SECTIONS_H

#include "cli/binaryen/request.h"
#include "cli/optimize.h"

/* The lines of --symbolmap: one for each function, with the name that Binaryen would give it. */
byte_span sections_symbol_map(arena *memory, const wasm_module *module);

/* Sets input->module and input->appendix from the module, and call->settings to match. */
void sections_prepare(invocation *call, const binaryen_request *request, const wasm_module *module,
                      prepared_input *input);

#endif
