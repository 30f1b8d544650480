/* Reads a symbol map, and finds one by the names that toolchains give them. */
#include "cli/symbol_files.h"

#include "cli/system/destination.h"
#include "support/attempt.h"
#include "support/text.h"
#include "wasm/identify.h"

#include <string.h>

byte_span symbol_file_read(invocation *call, const char *path, byte_span module) {
    if (wasm_is_component(module))
        command_fail(call, EXIT_BAD_INPUT,
                     "%s: a symbol map describes one core module, and this is a component",
                     call->file);
    const char *module_name = call->file;
    const wasm_module *read = wasm_read_module(call->memory, module);
    byte_span text = command_read_file(call, path);
    symbol_map_check(call->memory, symbol_map_read(call->memory, text), read);
    call->file = module_name;
    return text;
}

static bool has_map_extension(const char *name) {
    return path_has_extension(name, ".symbols") || path_has_extension(name, ".symbolmap");
}

static char *without_extension(arena *memory, const char *name) {
    char *stem = arena_copy(memory, name, strlen(name) + 1);
    char *dot = strrchr(stem, '.');
    if (dot != NULL)
        *dot = '\0';
    return stem;
}

/* Emscripten names the map after its main output. */
static bool is_named_after(arena *memory, const char *map_name, const char *module_name) {
    static const char *const outputs[] = {".js", ".mjs", ".cjs", ".html", ".wasm"};
    const char *stem = without_extension(memory, map_name);
    bool names_output = false;
    for (size_t i = 0; i < ARRAY_LENGTH(outputs); i++)
        names_output |= path_has_extension(stem, outputs[i]);
    return strcmp(names_output ? without_extension(memory, stem) : stem,
                  without_extension(memory, module_name)) == 0;
}

bool symbol_file_belongs_to(arena *memory, const char *map_path, const char *module_path) {
    return is_named_after(memory, path_last_part(map_path), path_last_part(module_path)) &&
           paths_are_one_file(memory, path_folder(memory, map_path),
                              path_folder(memory, module_path));
}

typedef struct {
    arena *memory;
    const char *module_path;
    byte_span module;
    const char *name; /* of the file that is being tried */
    const char *path; /* of the same, if it is the module's map */
} search;

/* A map whose name only begins alike, as with .NET's fingerprints, must also fit the module. */
static void try_file(void *context) {
    search *state = context;
    arena *memory = state->memory;
    const char *path = path_resolve(memory, path_folder(memory, state->module_path), state->name);
    if (destination_find(memory, path).kind != DESTINATION_FILE)
        return;
    symbol_map map = symbol_map_read(memory, text_as_utf8(memory, file_read(memory, path)));
    if (!is_named_after(memory, state->name, path_last_part(state->module_path)))
        symbol_map_check(memory, map, wasm_read_module(memory, state->module));
    state->path = map.count != 0 ? path : NULL;
}

const char *symbol_file_beside(arena *memory, const char *module_path, byte_span module) {
    if (path_is_standard_stream(module_path))
        return NULL;
    const char *module_name = path_last_part(module_path);
    size_t length = strcspn(module_name, ".");
    path_list names = folder_list(memory, path_folder(memory, module_path));
    for (uint32_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        if (strncmp(name, module_name, length) != 0 || name[length] != '.' ||
            !has_map_extension(name))
            continue;
        search state = {memory, module_path, module, name, NULL};
        failure caught;
        if (attempt_run(memory, &caught, try_file, &state) && state.path != NULL)
            return state.path;
    }
    return NULL;
}
