/* The names of the proposals, as wasm-opt's flags and LLVM's target_features spell them. */
#include "wasm/features.h"

#include "wasm/module.h"

#include <string.h>

const wasm_feature_info wasm_features[WASM_FEATURE_COUNT] = {
    {FEATURE_SIGN_EXTENSION, "sign-ext", "sign-ext"},
    {FEATURE_SATURATION, "nontrapping-float-to-int", "nontrapping-fptoint"},
    {FEATURE_MUTABLE_GLOBALS, "mutable-globals", "mutable-globals"},
    {FEATURE_MULTIVALUE, "multivalue", "multivalue"},
    {FEATURE_BULK_MEMORY, "bulk-memory", "bulk-memory"},
    {FEATURE_BULK_MEMORY_OPT, "bulk-memory-opt", "bulk-memory-opt"},
    {FEATURE_REFERENCE_TYPES, "reference-types", "reference-types"},
    {FEATURE_CALL_INDIRECT_OVERLONG, "call-indirect-overlong", "call-indirect-overlong"},
    {FEATURE_SIMD, "simd", "simd128"},
    {FEATURE_RELAXED_SIMD, "relaxed-simd", "relaxed-simd"},
    {FEATURE_THREADS, "threads", "atomics"},
    {FEATURE_EXCEPTIONS, "exception-handling", "exception-handling"},
    {FEATURE_TAIL_CALL, "tail-call", "tail-call"},
    {FEATURE_GC, "gc", "gc"},
    {FEATURE_MEMORY64, "memory64", "memory64"},
    {FEATURE_MULTIMEMORY, "multimemory", "multimemory"},
    {FEATURE_EXTENDED_CONST, "extended-const", "extended-const"},
    {FEATURE_WIDE_ARITHMETIC, "wide-arithmetic", "wide-arithmetic"},
    {FEATURE_COMPACT_IMPORTS, "compact-imports", "compact-imports"},
    {FEATURE_CUSTOM_PAGE_SIZES, "custom-page-sizes", "custom-page-sizes"},
};

uint32_t wasm_feature_from_flag(const char *flag) {
    for (size_t i = 0; i < WASM_FEATURE_COUNT; i++)
        if (strcmp(flag, wasm_features[i].flag) == 0)
            return wasm_features[i].feature;
    return 0;
}

uint32_t wasm_feature_from_target_name(byte_span name) {
    for (size_t i = 0; i < WASM_FEATURE_COUNT; i++)
        if (wasm_name_is(name, wasm_features[i].target_name))
            return wasm_features[i].feature;
    return 0;
}

uint32_t wasm_features_with_implied(uint32_t features) {
    return features | ((features & FEATURE_BULK_MEMORY) != 0 ? FEATURE_BULK_MEMORY_OPT : 0U) |
           ((features & FEATURE_REFERENCE_TYPES) != 0 ? FEATURE_CALL_INDIRECT_OVERLONG : 0U);
}
