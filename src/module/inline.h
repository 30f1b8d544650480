/* Replaces calls by the callee's code, for the passes to tidy afterwards. */
#ifndef MODULE_INLINE_H
#define MODULE_INLINE_H

#include "support/counters.h"
#include "wasm/module.h"

/* Inlines what should make the module smaller once it is optimized and pruned, and then, for up to
 * `growth` bytes, small callees of loops. Returns the new bodies by function index, empty where
 * nothing changed, or NULL if nothing did. */
byte_span *module_inline(arena *memory, const wasm_module *module, uint32_t growth,
                         counters *counted);

#endif
