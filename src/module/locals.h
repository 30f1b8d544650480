/* How a module's compiler has numbered its locals. */
#ifndef MODULE_LOCALS_H
#define MODULE_LOCALS_H

#include "wasm/module.h"

/* Whether one local index has a fixed role throughout a large module, as Go's stack pointer does.
 * Numbering each function's locals on its own would then make the code compress worse, by about
 * five points. */
bool module_has_register_convention(arena *memory, const wasm_module *module);

#endif
