/* What functions are called, and which of them --only picks. */
#ifndef DRIVER_SELECTION_H
#define DRIVER_SELECTION_H

#include "wasm/module.h"

/* By function index: its name, or else its first export name, or else nothing. */
const byte_span *function_names(arena *memory, const wasm_module *module);

/* By function index: whether it has a body and its name, one of its export names or its index
 * matches the POSIX extended regular expression. NULL matches all. */
const bool *select_functions(arena *memory, const wasm_module *module, const char *pattern);

/* Whether the pattern selects any function of a valid module or component. */
bool selection_matches_any(arena *memory, byte_span file, const char *pattern);

bool selection_pattern_is_valid(const char *pattern);

#endif
