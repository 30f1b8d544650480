/* The integer instructions, written a second time and by opcode, to test wasm/integer.h against. */
#ifndef TESTS_SUPPORT_REFERENCE_EVALUATOR_H
#define TESTS_SUPPORT_REFERENCE_EVALUATOR_H

#include "wasm/evaluate.h"

/* A width is from 1 to 64. */
static inline uint64_t width_mask(uint32_t width) {
    return UINT64_MAX >> (64 - width);
}

static inline int64_t width_signed(uint64_t bits, uint32_t width) {
    return (int64_t)(bits << (64 - width)) >> (64 - width);
}

static inline uint32_t width_shift_count(uint64_t count, uint32_t width) {
    return (uint32_t)((width & (width - 1)) == 0 ? count & (width - 1) : count % width);
}

static inline uint64_t width_rotate_left(uint64_t bits, uint32_t count, uint32_t width) {
    return count == 0 || count == width ? bits : bits << count | bits >> (width - count);
}

/* Sign-extends the low one of `parts` equal parts. */
static inline uint64_t width_extend_part(uint64_t bits, uint32_t width, uint32_t parts) {
    return (uint64_t)width_signed(bits, (width + parts - 1) / parts);
}

/* Evaluates an integer operation as if its widest type had `width` bits, so that code can be tested
 * exhaustively at small widths. The operands must fit that width. Narrower types shrink in
 * proportion: wrap and extend_i32 work on half of it, and i32.extend8_s on a quarter. */
static inline wasm_evaluation reference_evaluate(uint32_t opcode, uint32_t width,
                                                 const uint64_t *operands, uint64_t *result) {
    /* clang-format off */
#define FIRST operands[0]
#define SECOND operands[1]
#define SIGNED(bits) width_signed(bits, width)
#define COUNT width_shift_count(SECOND, width)
#define EITHER(name) OP_I32_##name: case OP_I64_##name
    uint64_t value = 0;
    switch (opcode) {
    case EITHER(ADD): value = FIRST + SECOND; break;
    case EITHER(SUB): value = FIRST - SECOND; break;
    case EITHER(MUL): value = FIRST * SECOND; break;
    case EITHER(AND): value = FIRST & SECOND; break;
    case EITHER(OR): value = FIRST | SECOND; break;
    case EITHER(XOR): value = FIRST ^ SECOND; break;
    case EITHER(SHL): value = FIRST << COUNT; break;
    case EITHER(SHR_U): value = FIRST >> COUNT; break;
    case EITHER(SHR_S): value = (uint64_t)(SIGNED(FIRST) >> COUNT); break;
    case EITHER(ROTL): value = width_rotate_left(FIRST, COUNT, width); break;
    case EITHER(ROTR): value = width_rotate_left(FIRST, width - COUNT, width); break;
    case EITHER(CLZ): value = FIRST ? (uint32_t)__builtin_clzll(FIRST) + width - 64 : width; break;
    case EITHER(CTZ): value = FIRST ? (uint32_t)__builtin_ctzll(FIRST) : width; break;
    case EITHER(POPCNT): value = (uint32_t)__builtin_popcountll(FIRST); break;
    case EITHER(EQZ): value = FIRST == 0; break;
    case EITHER(EQ): value = FIRST == SECOND; break;
    case EITHER(NE): value = FIRST != SECOND; break;
    case EITHER(LT_U): value = FIRST < SECOND; break;
    case EITHER(GT_U): value = FIRST > SECOND; break;
    case EITHER(LE_U): value = FIRST <= SECOND; break;
    case EITHER(GE_U): value = FIRST >= SECOND; break;
    case EITHER(LT_S): value = SIGNED(FIRST) < SIGNED(SECOND); break;
    case EITHER(GT_S): value = SIGNED(FIRST) > SIGNED(SECOND); break;
    case EITHER(LE_S): value = SIGNED(FIRST) <= SIGNED(SECOND); break;
    case EITHER(GE_S): value = SIGNED(FIRST) >= SIGNED(SECOND); break;
    case EITHER(DIV_U):
        if (SECOND == 0) return EVALUATION_TRAP;
        value = FIRST / SECOND;
        break;
    case EITHER(REM_U):
        if (SECOND == 0) return EVALUATION_TRAP;
        value = FIRST % SECOND;
        break;
    case EITHER(DIV_S):
        if (SECOND == 0 || (SIGNED(SECOND) == -1 && FIRST == (uint64_t)1 << (width - 1)))
            return EVALUATION_TRAP;
        value = (uint64_t)(SIGNED(FIRST) / SIGNED(SECOND));
        break;
    case EITHER(REM_S):
        if (SECOND == 0) return EVALUATION_TRAP;
        value = SIGNED(SECOND) == -1 ? 0 : (uint64_t)(SIGNED(FIRST) % SIGNED(SECOND));
        break;
    case OP_I32_WRAP_I64: case OP_I64_EXTEND_I32_U:
        value = FIRST & width_mask((width + 1) / 2);
        break;
    case OP_I64_EXTEND_I32_S: case OP_I64_EXTEND32_S: case OP_I32_EXTEND16_S:
        value = width_extend_part(FIRST, width, 2);
        break;
    case OP_I64_EXTEND16_S: case OP_I32_EXTEND8_S: value = width_extend_part(FIRST, width, 4); break;
    case OP_I64_EXTEND8_S: value = width_extend_part(FIRST, width, 8); break;
    case OP_SELECT: case OP_SELECT_TYPED: value = operands[2] != 0 ? FIRST : SECOND; break;
    default: return EVALUATION_UNKNOWN;
    }
    *result = value & width_mask(width);
    return EVALUATION_VALUE;
#undef FIRST
#undef SECOND
#undef SIGNED
#undef COUNT
#undef EITHER
    /* clang-format on */
}

#endif
