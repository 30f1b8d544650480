/* A module from text. */
#include "modules.h"

#include "wasm/validate.h"

wasm_module *test_module(const char *text) {
    arena *memory = test_arena();
    wasm_module *module = wasm_read_module(memory, test_assemble(text));
    wasm_validate_module(memory, module);
    return module;
}
