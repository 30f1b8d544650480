/* The proposals that came after WebAssembly 1.0. */
#ifndef WASM_FEATURES_H
#define WASM_FEATURES_H

#include "support/vector.h"

typedef enum {
    FEATURE_CORE = 0,
    FEATURE_SIGN_EXTENSION = 1 << 0,
    FEATURE_SATURATION = 1 << 1, /* float-to-integer conversions that do not trap */
    FEATURE_MUTABLE_GLOBALS = 1 << 2,
    FEATURE_MULTIVALUE = 1 << 3,
    FEATURE_BULK_MEMORY = 1 << 4,
    FEATURE_BULK_MEMORY_OPT = 1 << 5, /* memory.copy and memory.fill alone */
    FEATURE_REFERENCE_TYPES = 1 << 6,
    FEATURE_CALL_INDIRECT_OVERLONG = 1 << 7,
    FEATURE_SIMD = 1 << 8,
    FEATURE_RELAXED_SIMD = 1 << 9,
    FEATURE_THREADS = 1 << 10,
    FEATURE_EXCEPTIONS = 1 << 11,
    FEATURE_TAIL_CALL = 1 << 12,
    FEATURE_GC = 1 << 13, /* with typed function references */
    FEATURE_MEMORY64 = 1 << 14,
    FEATURE_MULTIMEMORY = 1 << 15,
    FEATURE_EXTENDED_CONST = 1 << 16,
    FEATURE_WIDE_ARITHMETIC = 1 << 17,
    FEATURE_COMPACT_IMPORTS = 1 << 18,
    FEATURE_CUSTOM_PAGE_SIZES = 1 << 19,
    FEATURE_ALL = (1 << 20) - 1,
} wasm_feature;

typedef struct {
    wasm_feature feature;
    const char *flag;        /* the X of --enable-X */
    const char *target_name; /* in a target_features section */
} wasm_feature_info;

enum { WASM_FEATURE_COUNT = 20 };
extern const wasm_feature_info wasm_features[WASM_FEATURE_COUNT];

/* Adds the features that are parts of these. */
uint32_t wasm_features_with_implied(uint32_t features);

/* These return 0 for an unknown name. */
uint32_t wasm_feature_from_flag(const char *flag);
uint32_t wasm_feature_from_target_name(byte_span name);

#endif
