/* What the command asks of a source map before a job starts, while it can still name the file. */
#ifndef DEBUG_SOURCE_MAP_H
#define DEBUG_SOURCE_MAP_H

#include "wasm/module.h"

/* Fails with FAILURE_INPUT if the map is malformed, or was made for other code than this valid
 * module's. */
void source_map_check(arena *memory, const wasm_module *module, byte_span text);

#endif
