/* Matches functions against --only. */
#include "driver/selection.h"

#include "support/system/regex.h"
#include "wasm/component.h"
#include "wasm/identify.h"

#include <stdio.h>
#include <string.h>

enum { NAME_LIMIT = 4096 }; /* what lies beyond it in a name is not searched */

const byte_span *function_names(arena *memory, const wasm_module *module) {
    byte_span *names = ARENA_ARRAY(memory, byte_span, module->functions.count);
    for (uint32_t i = 0; i < module->functions.count; i++)
        names[i] = module->functions.items[i].name;
    for (uint32_t i = 0; i < module->exports.count; i++) {
        const wasm_export *export = &module->exports.items[i];
        if (export->kind == EXTERNAL_FUNCTION && names[export->index].size == 0)
            names[export->index] = export->name;
    }
    return names;
}

static bool compile(regex_t *compiled, const char *pattern) {
    return regcomp(compiled, pattern, REG_EXTENDED | REG_NOSUB) == 0;
}

bool selection_pattern_is_valid(const char *pattern) {
    regex_t compiled;
    if (!compile(&compiled, pattern))
        return false;
    regfree(&compiled);
    return true;
}

static bool name_matches(const regex_t *compiled, byte_span name) {
    if (name.size == 0)
        return false;
    char text[NAME_LIMIT + 1];
    size_t length = name.size < NAME_LIMIT ? name.size : NAME_LIMIT;
    memcpy(text, name.data, length);
    text[length] = '\0';
    return regexec(compiled, text, 0, NULL, 0) == 0;
}

static bool index_matches(const regex_t *compiled, uint32_t index) {
    char text[16];
    (void)snprintf(text, sizeof text, "%u", index);
    return regexec(compiled, text, 0, NULL, 0) == 0;
}

const bool *select_functions(arena *memory, const wasm_module *module, const char *pattern) {
    bool *selected = ARENA_ARRAY(memory, bool, module->functions.count);
    regex_t compiled;
    if (pattern != NULL && !compile(&compiled, pattern))
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "--only: not a regular expression");
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++)
        selected[i] = pattern == NULL || index_matches(&compiled, i) ||
                      name_matches(&compiled, module->functions.items[i].name);
    if (pattern == NULL)
        return selected;
    for (uint32_t i = 0; i < module->exports.count; i++) {
        const wasm_export *export = &module->exports.items[i];
        if (export->kind == EXTERNAL_FUNCTION && export->index >= module->imported_function_count)
            selected[export->index] |= name_matches(&compiled, export->name);
    }
    regfree(&compiled);
    return selected;
}

typedef struct {
    arena *memory;
    const char *pattern;
    bool has_match;
} match_search;

static byte_span search_module(void *context, byte_span bytes) {
    match_search *search = context;
    const wasm_module *module = wasm_read_module(search->memory, bytes);
    const bool *selected = select_functions(search->memory, module, search->pattern);
    for (uint32_t index = 0; index < module->functions.count; index++)
        search->has_match |= selected[index];
    return bytes;
}

bool selection_matches_any(arena *memory, byte_span file, const char *pattern) {
    arena_mark mark = arena_position(memory);
    match_search search = {memory, pattern, false};
    if (wasm_is_component(file))
        wasm_rewrite_component(memory, file, search_module, &search, &(bool){false});
    else
        search_module(&search, file);
    arena_rewind(memory, mark);
    return search.has_match;
}
