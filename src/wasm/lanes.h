/* The vector instructions that do one thing in every lane, by what they do and the lane's width. */
#ifndef WASM_LANES_H
#define WASM_LANES_H

#include "wasm/integer.h"

enum { VECTOR_BYTES = 16, VECTOR_BITS = 128 };

/* The bits that no half of a shuffle's mask may have. */
#define LANE_SHUFFLE_EXCESS UINT64_C(0xe0e0e0e0e0e0e0e0)

/* These continue integer_kind. A comparison gives all ones for true. Where the width changes, it is
 * that of the result. */
enum {
    LANE_MIN_S = INTEGER_ROTR + 1,
    LANE_MIN_U,
    LANE_MAX_S,
    LANE_MAX_U,
    LANE_ABS,
    LANE_NARROW_S, /* of two vectors of signed lanes, saturating */
    LANE_NARROW_U,
    LANE_EXTEND_S, /* of the low half */
    LANE_EXTEND_U,
    LANE_PAIRWISE_S, /* the sums of neighbours */
    LANE_PAIRWISE_U,
    LANE_SPLAT,
    LANE_EXTRACT, /* unsigned */
    LANE_REPLACE,
    LANE_BITMASK,
    LANE_LOAD,
    LANE_STORE,
    LANE_LOAD_ZERO, /* into the first lane */
    LANE_LOAD_EXTEND_S,
    LANE_LOAD_EXTEND_U,
    LANE_LOAD_SPLAT,
    LANE_EXTRACT_S,
    LANE_NEG,
    LANE_POPCNT,
    LANE_NOT,
    LANE_ANDNOT,
    LANE_BITSELECT,
    LANE_ADD_SAT_S,
    LANE_ADD_SAT_U,
    LANE_SUB_SAT_S,
    LANE_SUB_SAT_U,
    LANE_AVERAGE,
    LANE_FRACTION_PRODUCT, /* q15mulr */
    LANE_EXTEND_HIGH_S,
    LANE_EXTEND_HIGH_U,
    LANE_PRODUCT_LOW_S, /* extmul */
    LANE_PRODUCT_LOW_U,
    LANE_PRODUCT_HIGH_S,
    LANE_PRODUCT_HIGH_U,
    LANE_DOT,
    LANE_SWIZZLE,
    LANE_SHUFFLE,
    LANE_PSEUDO_MIN, /* of floats, by one comparison */
    LANE_PSEUDO_MAX,
    LANE_ANY_TRUE,
    LANE_ALL_TRUE,
    LANE_KIND_COUNT,
};

typedef struct {
    uint8_t kind; /* INTEGER_NONE for any other opcode */
    uint8_t width;
} lane_operation;

/* 0 if there is no such instruction. The bitwise ones serve every width, and are listed at 64. */
uint32_t lane_opcode(uint32_t kind, uint32_t width);
/* Those that only move floats, such as f32x4.splat, are as their integer twins. */
lane_operation lane_operation_of(uint32_t opcode);

/* An instruction that does a scalar float operation in each lane. Where the widths differ, it works
 * on two lanes. */
typedef struct {
    uint16_t scalar, vector;
    uint8_t operand_width, result_width; /* a comparison's result is as wide as its operands */
} float_lanes;

/* Takes either opcode, and returns NULL if it is neither. */
const float_lanes *float_lanes_of(uint32_t opcode);

#endif
