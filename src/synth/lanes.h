/* An expression's values on all samples at once, and the kernels that compute them. The portable
 * kernels and the vector ones give identical results, hashes included. */
#ifndef SYNTH_LANES_H
#define SYNTH_LANES_H

#include "wasm/integer.h"

/* The kernels take any address, but are faster on whole cache lines. */
enum { LANE_COUNT = 32, LANES_ALIGNMENT = 64 };

/* One bit for each lane. */
typedef uint32_t lane_mask;

/* Values of 32 bits use only the first half, and may be allocated without the second. */
typedef union {
    uint32_t narrow[LANE_COUNT];
    uint64_t wide[LANE_COUNT];
} lane_values;

/* A value v fits if (v & known) == ones and v - low <= span, wrapping at its width. */
typedef struct {
    lane_values known, ones, low, span;
} lane_filter;

typedef struct {
    const char *name;
    /* Returns the lanes that trap, in which it writes 0. A unary operation reads `second` and
     * ignores it. */
    lane_mask (*apply)(integer_operation operation, const lane_values *first,
                       const lane_values *second, lane_values *out);
    void (*select)(uint32_t width, const lane_values *first, const lane_values *second,
                   const lane_values *condition, lane_values *out);
    uint64_t (*hash)(uint32_t width, const lane_values *values);
    /* The first lane that does not fit, or LANE_COUNT. */
    uint32_t (*first_misfit)(uint32_t width, const lane_filter *filter, const lane_values *values);
} lane_kernels;

extern const lane_kernels lanes_portable;
/* NULL if this processor has none. */
const lane_kernels *lanes_vector(void);

/* The hash sums the products of neighbouring 32-bit words, each offset by one of these. */
extern const uint32_t lane_hash_keys[2 * LANE_COUNT];

static inline uint64_t lane_get(const lane_values *values, uint32_t width, uint32_t lane) {
    return width == 32 ? values->narrow[lane] : values->wide[lane];
}

static inline void lane_set(lane_values *values, uint32_t width, uint32_t lane, uint64_t value) {
    if (width == 32)
        values->narrow[lane] = (uint32_t)value;
    else
        values->wide[lane] = value;
}

static inline void lanes_fill(lane_values *values, uint32_t width, uint64_t value) {
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++)
        lane_set(values, width, lane, value);
}

static inline uint32_t lanes_size(uint32_t width) {
    return LANE_COUNT * width / 8;
}

/* Expands CASE(kind) for each kind of operation that the kernels do without a division. */
/* clang-format off */
#define LANES_FOR_EACH_KIND(CASE) \
    CASE(INTEGER_CLZ) CASE(INTEGER_CTZ) CASE(INTEGER_POPCNT) CASE(INTEGER_EXTEND_S) \
    CASE(INTEGER_EXTEND_U) CASE(INTEGER_EQZ) CASE(INTEGER_EQ) CASE(INTEGER_NE) \
    CASE(INTEGER_LT_S) CASE(INTEGER_LT_U) CASE(INTEGER_GT_S) CASE(INTEGER_GT_U) \
    CASE(INTEGER_LE_S) CASE(INTEGER_LE_U) CASE(INTEGER_GE_S) CASE(INTEGER_GE_U) \
    CASE(INTEGER_ADD) CASE(INTEGER_SUB) CASE(INTEGER_MUL) CASE(INTEGER_AND) \
    CASE(INTEGER_OR) CASE(INTEGER_XOR) CASE(INTEGER_SHL) CASE(INTEGER_SHR_S) \
    CASE(INTEGER_SHR_U) CASE(INTEGER_ROTL) CASE(INTEGER_ROTR)
/* clang-format on */

#endif
