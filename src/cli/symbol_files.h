/* Symbol maps as files: the one that --symbol-map names, and those that it should have named. */
#ifndef CLI_SYMBOL_FILES_H
#define CLI_SYMBOL_FILES_H

#include "cli/command.h"
#include "debug/symbol_map.h"

/* Exits unless it is a map of the module, which must be the file that was read last. */
byte_span symbol_file_read(invocation *call, const char *path, byte_span module);

/* Whether the map is named as toolchains name that module's: app.js.symbols for app.wasm. */
bool symbol_file_belongs_to(arena *memory, const char *map_path, const char *module_path);

/* The path of a map of `module` that lies beside `module_path`, or NULL. */
const char *symbol_file_beside(arena *memory, const char *module_path, byte_span module);

#endif
