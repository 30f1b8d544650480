/* Subtyping, and other questions about value types. */
#include "wasm/typing.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;
    uint8_t parent; /* the next abstract type up, or 0 for a top or a bottom */
    uint8_t top;
    bool is_bottom;
    uint32_t feature;
} heap_info;

static const heap_info heaps[HEAP_NOEXN + 1] = {
    [0] = {.name = "unknown"},
    [HEAP_ANY] = {"any", 0, HEAP_ANY, false, FEATURE_GC},
    [HEAP_EQ] = {"eq", HEAP_ANY, HEAP_ANY, false, FEATURE_GC},
    [HEAP_I31] = {"i31", HEAP_EQ, HEAP_ANY, false, FEATURE_GC},
    [HEAP_STRUCT] = {"struct", HEAP_EQ, HEAP_ANY, false, FEATURE_GC},
    [HEAP_ARRAY] = {"array", HEAP_EQ, HEAP_ANY, false, FEATURE_GC},
    [HEAP_NONE] = {"none", 0, HEAP_ANY, true, FEATURE_GC},
    [HEAP_FUNC] = {"func", 0, HEAP_FUNC, false, FEATURE_CORE},
    [HEAP_NOFUNC] = {"nofunc", 0, HEAP_FUNC, true, FEATURE_GC},
    [HEAP_EXTERN] = {"extern", 0, HEAP_EXTERN, false, FEATURE_CORE},
    [HEAP_NOEXTERN] = {"noextern", 0, HEAP_EXTERN, true, FEATURE_GC},
    [HEAP_EXN] = {"exn", 0, HEAP_EXN, false, FEATURE_EXCEPTIONS},
    [HEAP_NOEXN] = {"noexn", 0, HEAP_EXN, true, FEATURE_EXCEPTIONS},
};

/* A reference's heap type if that is abstract, or else the least abstract type above it. */
static uint32_t abstract_heap(const wasm_module *module, value_type reference) {
    uint32_t heap = reference & TYPE_HEAP_MASK;
    if ((reference & TYPE_INDEXED) == 0)
        return heap;
    wasm_type_form form = module->types.items[heap].form;
    return form == FORM_FUNCTION ? HEAP_FUNC : form == FORM_STRUCT ? HEAP_STRUCT : HEAP_ARRAY;
}

value_type top_type(const wasm_module *module, value_type reference) {
    return TYPE_REFERENCE | TYPE_NULLABLE | heaps[abstract_heap(module, reference)].top;
}

static bool is_defined_subtype(const wasm_module *module, uint32_t below, uint32_t above) {
    const wasm_type *types = module->types.items;
    while (types[below].depth > types[above].depth)
        below = types[below].supertype;
    return types[below].canonical == types[above].canonical;
}

bool wasm_is_subtype(const wasm_module *module, value_type below, value_type above) {
    if (below == above || below == TYPE_NONE)
        return true;
    if (!type_is_reference(below & above) || (below & ~above & TYPE_NULLABLE) != 0)
        return false;
    if (below == TYPE_BOTTOM_REFERENCE)
        return true;
    if ((below & above & TYPE_INDEXED) != 0)
        return is_defined_subtype(module, below & TYPE_HEAP_MASK, above & TYPE_HEAP_MASK);
    uint32_t low = abstract_heap(module, below);
    uint32_t high = abstract_heap(module, above);
    if (heaps[low].is_bottom)
        return heaps[low].top == heaps[high].top;
    if ((above & TYPE_INDEXED) != 0)
        return false;
    while (low != 0 && low != high)
        low = heaps[low].parent;
    return low != 0;
}

bool types_are_subtypes(const wasm_module *module, type_list below, type_list above) {
    if (below.count != above.count)
        return false;
    for (uint32_t i = 0; i < below.count; i++)
        if (!wasm_is_subtype(module, below.items[i], above.items[i]))
            return false;
    return true;
}

uint32_t type_features(value_type type) {
    if (!type_is_reference(type))
        return type == TYPE_V128 ? FEATURE_SIMD : FEATURE_CORE;
    if ((type & TYPE_INDEXED) != 0 || (type & TYPE_NULLABLE) == 0)
        return FEATURE_REFERENCE_TYPES | FEATURE_GC;
    return FEATURE_REFERENCE_TYPES | heaps[type & TYPE_HEAP_MASK].feature;
}

uint64_t type_list_hash(type_list types) {
    uint64_t hash = types.count;
    for (uint32_t i = 0; i < types.count; i++)
        hash = hash_mix(hash, types.items[i]);
    return hash;
}

bool wasm_find_block_type(const wasm_module *module, type_list results, wasm_immediate *out) {
    if (results.count <= 1) {
        *out = (wasm_immediate){.bits = results.count == 1 ? results.items[0] : TYPE_NONE};
        return true;
    }
    uint32_t found = map_get(&module->block_types, type_list_hash(results));
    if (found == 0)
        return false;
    type_list known = wasm_type_signature(module, found - 1).results;
    if (known.count != results.count ||
        memcmp(known.items, results.items, results.count * sizeof(value_type)) != 0)
        return false;
    *out = (wasm_immediate){.index = found - 1, .second = 1};
    return true;
}

type_name wasm_type_name(value_type type) {
    static const char *const numbers[TYPE_I32 + 1] = {
        [TYPE_I32] = "i32",   [TYPE_I64] = "i64", [TYPE_F32] = "f32", [TYPE_F64] = "f64",
        [TYPE_V128] = "v128", [TYPE_I8] = "i8",   [TYPE_I16] = "i16"};
    type_name name = {"none"};
    uint32_t heap = type & TYPE_HEAP_MASK;
    const char *null = (type & TYPE_NULLABLE) != 0 ? "null " : "";
    if ((type & TYPE_INDEXED) != 0)
        (void)snprintf(name.text, sizeof name.text, "(ref %s%u)", null, heap);
    else if (type_is_reference(type))
        (void)snprintf(name.text, sizeof name.text, "(ref %s%s)", null, heaps[heap].name);
    else if (type <= TYPE_I32 && numbers[type] != NULL)
        (void)snprintf(name.text, sizeof name.text, "%s", numbers[type]);
    return name;
}
