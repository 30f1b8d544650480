/* Removes the functions that nothing can reach, and merges equal ones. */
#ifndef MODULE_PRUNE_H
#define MODULE_PRUNE_H

#include "support/counters.h"
#include "wasm/module.h"

/* The module's bytes afterwards; its own if there is nothing to do. Otherwise `numbers` gets
 * each function's new index, or WASM_NO_INDEX. */
byte_span module_prune(arena *memory, const wasm_module *module, counters *counted,
                       uint32_t *numbers);

#endif
