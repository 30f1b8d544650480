/* Expands the table of module passes. */
#include "passes/module/pass.h"

const module_pass module_passes[] = {
#define MODULE_PASS(text, function, ...) {.name = (text), .run = (function), __VA_ARGS__},
#include "passes/module/passes.def"
#undef MODULE_PASS
    {0},
};
