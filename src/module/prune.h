/* Removes the functions that nothing can reach, and merges equal ones. */
#ifndef MODULE_PRUNE_H
#define MODULE_PRUNE_H

#include "support/counters.h"
#include "wasm/module.h"

/* The module's bytes afterwards; its own if there is nothing to do. */
byte_span module_prune(arena *memory, const wasm_module *module, counters *counted);

#endif
