/* Writes a module with fewer functions. */
#ifndef MODULE_RENUMBER_H
#define MODULE_RENUMBER_H

#include "module/calls.h"

/* `heirs` gives for each function the one that its callers should call: itself if it stays, an
 * earlier one that is its own heir, or WASM_NO_INDEX if nothing live calls it. A function that
 * escapes stays whatever its heir is. The names follow. */
byte_span module_renumber(arena *memory, const wasm_module *module, const function_calls *calls,
                          const uint32_t *heirs);

#endif
