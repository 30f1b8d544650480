/* The integer instructions with their width as a parameter, and their one concrete evaluator.
 * Transfer functions are written over these, so the code that runs at 32 and 64 bits is the code
 * that tests cover exhaustively at 4. A value is zero-extended to 64 bits. Every width is a power
 * of two. */
#ifndef WASM_INTEGER_H
#define WASM_INTEGER_H

#include <stdbool.h>
#include <stdint.h>

/* Ordered by arity: see the predicates below. */
typedef enum {
    INTEGER_NONE,
    INTEGER_CLZ,
    INTEGER_CTZ,
    INTEGER_POPCNT,
    INTEGER_EXTEND_S, /* sign-extends the low `kept` bits */
    INTEGER_EXTEND_U, /* zero-extends them; also the wrap */
    INTEGER_EQZ,
    INTEGER_EQ,
    INTEGER_NE,
    INTEGER_LT_S,
    INTEGER_LT_U,
    INTEGER_GT_S,
    INTEGER_GT_U,
    INTEGER_LE_S,
    INTEGER_LE_U,
    INTEGER_GE_S,
    INTEGER_GE_U,
    INTEGER_ADD,
    INTEGER_SUB,
    INTEGER_MUL,
    INTEGER_DIV_S,
    INTEGER_DIV_U,
    INTEGER_REM_S,
    INTEGER_REM_U,
    INTEGER_AND,
    INTEGER_OR,
    INTEGER_XOR,
    INTEGER_SHL,
    INTEGER_SHR_S,
    INTEGER_SHR_U,
    INTEGER_ROTL,
    INTEGER_ROTR,
} integer_kind;

typedef struct {
    uint8_t kind;         /* an integer_kind */
    uint8_t width;        /* of the operands */
    uint8_t result_width; /* a comparison's is that of an i32 */
    uint8_t kept;         /* of an extension */
} integer_operation;

/* Kind INTEGER_NONE for any other opcode: constants, select, loads and those of graph.h. */
integer_operation integer_operation_of(uint32_t opcode);
/* The opcode of a kind at width 32 or 64. Not for the extensions. */
uint32_t integer_opcode(integer_kind kind, uint32_t width);
/* The operation in a machine whose i32 has `word` bits and whose i64 has twice as many. */
integer_operation integer_operation_scaled(integer_operation operation, uint32_t word);
/* Returns false if it traps. A unary operation ignores `second`. */
bool integer_evaluate(integer_operation operation, uint64_t first, uint64_t second,
                      uint64_t *result);

/* Of a binary comparison: the one with the opposite result, and the one for exchanged operands. */
integer_kind integer_negated(integer_kind comparison);
integer_kind integer_mirrored(integer_kind comparison);

static inline bool integer_is_unary(integer_kind kind) {
    return kind <= INTEGER_EQZ;
}

/* Includes eqz. */
static inline bool integer_is_comparison(integer_kind kind) {
    return kind >= INTEGER_EQZ && kind <= INTEGER_GE_U;
}

static inline bool integer_is_division(integer_kind kind) {
    return kind >= INTEGER_DIV_S && kind <= INTEGER_REM_U;
}

static inline bool integer_is_commutative(integer_kind kind) {
    return kind == INTEGER_EQ || kind == INTEGER_NE || kind == INTEGER_ADD || kind == INTEGER_MUL ||
           (kind >= INTEGER_AND && kind <= INTEGER_XOR);
}

/* The low `width` bits, for 0 to 64. */
static inline uint64_t integer_mask(uint32_t width) {
    return width >= 64 ? UINT64_MAX : ((uint64_t)1 << width) - 1;
}

static inline uint64_t integer_sign_bit(uint32_t width) {
    return integer_mask(width) ^ integer_mask(width) >> 1;
}

static inline int64_t integer_signed(uint64_t value, uint32_t width) {
    uint64_t sign = integer_sign_bit(width);
    return (int64_t)(((value & integer_mask(width)) ^ sign) - sign);
}

/* The position after the highest set bit, and that of the lowest (64 if there is none). */
static inline uint32_t integer_length(uint64_t value) {
    return value == 0 ? 0 : 64 - (uint32_t)__builtin_clzll(value);
}

static inline uint32_t integer_trailing_zeros(uint64_t value) {
    return value == 0 ? 64 : (uint32_t)__builtin_ctzll(value);
}

/* Any kind but a division, inlined so that a loop over one kind can be vectorized. Bits above the
 * result's width are left for the caller to clear. */
static inline __attribute__((always_inline)) uint64_t integer_compute(integer_kind kind,
                                                                      uint32_t width, uint32_t kept,
                                                                      uint64_t first,
                                                                      uint64_t second) {
    uint32_t count = (uint32_t)second & (width - 1), rest = (width - count) & (width - 1);
    int64_t left = integer_signed(first, width), right = integer_signed(second, width);
    // clang-format off
    switch (kind) {
    case INTEGER_CLZ: return width - integer_length(first);
    case INTEGER_CTZ: return first == 0 ? width : integer_trailing_zeros(first);
    case INTEGER_POPCNT: return (uint64_t)__builtin_popcountll(first);
    case INTEGER_EXTEND_S: return (uint64_t)integer_signed(first, kept);
    case INTEGER_EXTEND_U: return first & integer_mask(kept);
    case INTEGER_EQZ: return first == 0;
    case INTEGER_EQ: return first == second;
    case INTEGER_NE: return first != second;
    case INTEGER_LT_S: return left < right;
    case INTEGER_LT_U: return first < second;
    case INTEGER_GT_S: return left > right;
    case INTEGER_GT_U: return first > second;
    case INTEGER_LE_S: return left <= right;
    case INTEGER_LE_U: return first <= second;
    case INTEGER_GE_S: return left >= right;
    case INTEGER_GE_U: return first >= second;
    case INTEGER_ADD: return first + second;
    case INTEGER_SUB: return first - second;
    case INTEGER_MUL: return first * second;
    case INTEGER_AND: return first & second;
    case INTEGER_OR: return first | second;
    case INTEGER_XOR: return first ^ second;
    case INTEGER_SHL: return first << count;
    case INTEGER_SHR_S: return (uint64_t)(left >> count);
    case INTEGER_SHR_U: return first >> count;
    case INTEGER_ROTL: return first << count | first >> rest;
    default: return first >> count | first << rest;
    }
    // clang-format on
}

#endif
