/* The scalar float instructions by what they do, and the layout of a float of 32 or 64 bits. */
#ifndef WASM_FLOATS_H
#define WASM_FLOATS_H

#include "wasm/integer.h"
#include "wasm/opcode.h"

/* Ordered for the predicates below. */
typedef enum {
    FLOAT_NONE,
    FLOAT_EQ,
    FLOAT_NE,
    FLOAT_LT,
    FLOAT_GT,
    FLOAT_LE,
    FLOAT_GE,
    FLOAT_ABS,
    FLOAT_NEG,
    FLOAT_COPYSIGN,
    FLOAT_REINTERPRET,
    FLOAT_TO_INTEGER, /* traps where the next saturates */
    FLOAT_TO_INTEGER_SATURATING,
    FLOAT_FROM_INTEGER,
    FLOAT_CEIL,
    FLOAT_FLOOR,
    FLOAT_TRUNC,
    FLOAT_NEAREST,
    FLOAT_SQRT,
    FLOAT_ADD,
    FLOAT_SUB,
    FLOAT_MUL,
    FLOAT_DIV,
    FLOAT_MIN,
    FLOAT_MAX,
    FLOAT_DEMOTE,
    FLOAT_PROMOTE,
} float_kind;

/* Any number may be asked about. */
float_kind float_kind_of(uint32_t opcode);
/* The instruction of a kind on floats of `width` bits. Not for conversions from or to integers. */
uint32_t float_opcode(float_kind kind, uint32_t width);
/* The conversion from or to an integer. */
uint32_t float_conversion(float_kind kind, uint32_t float_width, uint32_t integer_width,
                          bool is_signed);
bool conversion_is_signed(const wasm_opcode_info *conversion);

double float_value(uint64_t bits, uint32_t width);

static inline bool float_compares(float_kind kind) {
    return kind >= FLOAT_EQ && kind <= FLOAT_GE;
}

/* Whether it may give a NaN whose bits the specification leaves open. */
static inline bool float_is_arithmetic(float_kind kind) {
    return kind >= FLOAT_CEIL;
}

/* With exchanged operands it allows the same results. */
static inline bool float_is_commutative(float_kind kind) {
    return kind == FLOAT_EQ || kind == FLOAT_NE || kind == FLOAT_ADD || kind == FLOAT_MUL ||
           kind == FLOAT_MIN || kind == FLOAT_MAX;
}

static inline bool float_rounds_to_whole(float_kind kind) {
    return kind >= FLOAT_CEIL && kind <= FLOAT_NEAREST;
}

static inline bool type_is_float(value_type type) {
    return type == TYPE_F32 || type == TYPE_F64;
}

static inline bool type_is_number_or_vector(value_type type) {
    return type >= TYPE_V128 && type <= TYPE_I32;
}

/* Of a number or a vector, in bits. */
static inline uint32_t number_width(value_type type) {
    if (type == TYPE_V128)
        return 128;
    return type == TYPE_I32 || type == TYPE_F32 ? 32 : 64;
}

static inline uint32_t float_fraction_width(uint32_t width) {
    return width == 32 ? 23 : 52;
}

static inline uint64_t float_magnitude(uint64_t bits, uint32_t width) {
    return bits & integer_mask(width - 1);
}

static inline uint64_t float_infinity(uint32_t width) {
    return integer_mask(width - 1) & ~integer_mask(float_fraction_width(width));
}

static inline uint64_t float_canonical_nan(uint32_t width) {
    return float_infinity(width) | float_infinity(width) >> 1;
}

static inline bool float_is_nan(uint64_t bits, uint32_t width) {
    return float_magnitude(bits, width) > float_infinity(width);
}

/* 2 to a power that is in the range of normal numbers. */
static inline uint64_t float_power_of_two(int32_t exponent, uint32_t width) {
    return (uint64_t)(exponent + (width == 32 ? 127 : 1023)) << float_fraction_width(width);
}

#endif
