/* The kernels for 64-bit Arm, where every processor has NEON. What it has no instruction for, which
 * is division and a few operations on 64 bits, is as fast in scalar code and goes to that. */
#include "synth/lanes.h"

#ifdef __aarch64__
/* NOLINTBEGIN(portability-simd-intrinsics): lanes_portable.c serves other processors */
#include <arm_neon.h>

#define INLINED static inline __attribute__((always_inline))

/* Four narrow lanes, or two wide ones. */
typedef uint32x4_t vector;

/* An instruction that exists for both widths, on unsigned or on signed operands. */
#define UNSIGNED(name, first, second)                                     \
    (wide ? (vector)name##_u64((uint64x2_t)(first), (uint64x2_t)(second)) \
          : name##_u32(first, second))
#define SIGNED(name, first, second)                                     \
    (wide ? (vector)name##_s64((int64x2_t)(first), (int64x2_t)(second)) \
          : (vector)name##_s32((int32x4_t)(first), (int32x4_t)(second)))

INLINED vector load(const void *values, uint32_t index) {
    return (vector)vld1q_u8((const uint8_t *)values + sizeof(vector) * index);
}

INLINED void store(void *values, uint32_t index, vector value) {
    vst1q_u8((uint8_t *)values + sizeof(vector) * index, (uint8x16_t)value);
}

INLINED uint32_t vector_count(bool wide) {
    return wide ? LANE_COUNT / 2 : LANE_COUNT / 4;
}

INLINED vector spread(bool wide, uint32_t value) {
    return wide ? (vector)vdupq_n_u64(value) : vdupq_n_u32(value);
}

INLINED vector count_ones(bool wide, vector value) {
    vector narrow = vpaddlq_u16(vpaddlq_u8(vcntq_u8((uint8x16_t)value)));
    return wide ? (vector)vpaddlq_u32(narrow) : narrow;
}

/* To the left, or by a negative count to the right. A shift by the whole width gives zero. */
INLINED vector shift(bool wide, vector value, vector count) {
    return wide ? (vector)vshlq_u64((uint64x2_t)value, (int64x2_t)count)
                : vshlq_u32(value, (int32x4_t)count);
}

INLINED bool has_instruction(integer_kind kind, bool wide) {
    return !wide || (kind != INTEGER_MUL && kind != INTEGER_CLZ);
}

INLINED vector compute(integer_kind kind, bool wide, uint32_t kept, vector first, vector second) {
    vector zero = vdupq_n_u32(0), one = spread(wide, 1), width = spread(wide, wide ? 64 : 32);
    vector count = second & spread(wide, wide ? 63 : 31), right = UNSIGNED(vsubq, zero, count);
    vector dropped = spread(wide, (wide ? 64 : 32) - kept);
    // clang-format off
    switch (kind) {
    case INTEGER_CLZ: return vclzq_u32(first);
    case INTEGER_CTZ: return count_ones(wide, ~first & UNSIGNED(vsubq, first, one));
    case INTEGER_POPCNT: return count_ones(wide, first);
    case INTEGER_EXTEND_S: return SIGNED(vshlq, shift(wide, first, dropped), UNSIGNED(vsubq, zero, dropped));
    case INTEGER_EXTEND_U: return first;
    case INTEGER_EQZ: return one & UNSIGNED(vceqq, first, zero);
    case INTEGER_EQ: return one & UNSIGNED(vceqq, first, second);
    case INTEGER_NE: return one & ~UNSIGNED(vceqq, first, second);
    case INTEGER_LT_S: return one & SIGNED(vcltq, first, second);
    case INTEGER_LT_U: return one & UNSIGNED(vcltq, first, second);
    case INTEGER_GT_S: return one & SIGNED(vcgtq, first, second);
    case INTEGER_GT_U: return one & UNSIGNED(vcgtq, first, second);
    case INTEGER_LE_S: return one & SIGNED(vcleq, first, second);
    case INTEGER_LE_U: return one & UNSIGNED(vcleq, first, second);
    case INTEGER_GE_S: return one & SIGNED(vcgeq, first, second);
    case INTEGER_GE_U: return one & UNSIGNED(vcgeq, first, second);
    case INTEGER_ADD: return UNSIGNED(vaddq, first, second);
    case INTEGER_SUB: return UNSIGNED(vsubq, first, second);
    case INTEGER_MUL: return vmulq_u32(first, second);
    case INTEGER_AND: return first & second;
    case INTEGER_OR: return first | second;
    case INTEGER_XOR: return first ^ second;
    case INTEGER_SHL: return shift(wide, first, count);
    case INTEGER_SHR_S: return SIGNED(vshlq, first, right);
    case INTEGER_SHR_U: return shift(wide, first, right);
    case INTEGER_ROTL: return shift(wide, first, count) | shift(wide, first, UNSIGNED(vsubq, count, width));
    default: return shift(wide, first, right) | shift(wide, first, UNSIGNED(vsubq, width, count));
    }
    // clang-format on
}

INLINED void sweep(integer_kind kind, bool wide, uint32_t kept, const lane_values *first,
                   const lane_values *second, lane_values *out) {
    bool narrows = wide && (integer_is_comparison(kind) || kind == INTEGER_EXTEND_U);
#pragma GCC unroll 4
    for (uint32_t index = 0; index < vector_count(wide); index += 2) {
        vector low = compute(kind, wide, kept, load(first, index), load(second, index));
        vector high = compute(kind, wide, kept, load(first, index + 1), load(second, index + 1));
        if (narrows) {
            store(out, index / 2, vuzp1q_u32(low, high));
        } else {
            store(out, index, low);
            store(out, index + 1, high);
        }
    }
}

INLINED vector load_widened(const lane_values *values, uint32_t index, bool is_signed) {
    uint32x2_t half = vld1_u32(values->narrow + 2 * index);
    return is_signed ? (vector)vmovl_s32((int32x2_t)half) : (vector)vmovl_u32(half);
}

static lane_mask apply(integer_operation operation, const lane_values *first,
                       const lane_values *second, lane_values *out) {
    if (operation.width < operation.result_width) {
        for (uint32_t index = 0; index < vector_count(true); index++)
            store(out, index, load_widened(first, index, operation.kind == INTEGER_EXTEND_S));
        return 0;
    }
    if (!has_instruction(operation.kind, operation.width == 64))
        return lanes_portable.apply(operation, first, second, out);
    switch (operation.kind) {
#define CASE(kind)                                                  \
    case kind:                                                      \
        if (operation.width == 32)                                  \
            sweep(kind, false, operation.kept, first, second, out); \
        else if (has_instruction(kind, true))                       \
            sweep(kind, true, operation.kept, first, second, out);  \
        return 0;
        LANES_FOR_EACH_KIND(CASE)
#undef CASE
    default:
        return lanes_portable.apply(operation, first, second, out);
    }
}

static void select_lanes(uint32_t width, const lane_values *first, const lane_values *second,
                         const lane_values *condition, lane_values *out) {
    bool wide = width == 64;
    for (uint32_t index = 0; index < vector_count(wide); index++) {
        vector tested = wide ? load_widened(condition, index, false) : load(condition, index);
        store(out, index,
              vbslq_u32(UNSIGNED(vtstq, tested, tested), load(first, index), load(second, index)));
    }
}

static uint64_t hash(uint32_t width, const lane_values *values) {
    uint64x2_t low_sum = vdupq_n_u64(0), high_sum = vdupq_n_u64(0);
    for (uint32_t index = 0; index < vector_count(width == 64); index += 2) {
        vector low = load(values, index) + load(lane_hash_keys, index);
        vector high = load(values, index + 1) + load(lane_hash_keys, index + 1);
        vector even = vuzp1q_u32(low, high), odd = vuzp2q_u32(low, high);
        low_sum = vmlal_u32(low_sum, vget_low_u32(even), vget_low_u32(odd));
        high_sum = vmlal_high_u32(high_sum, even, odd);
    }
    return vaddvq_u64(low_sum + high_sum);
}

INLINED uint32_t misfit_at_width(bool wide, const lane_filter *filter, const lane_values *values) {
    for (uint32_t index = 0; index < vector_count(wide); index++) {
        vector value = load(values, index), known = value & load(&filter->known, index);
        vector above = UNSIGNED(vsubq, value, load(&filter->low, index));
        vector fits = UNSIGNED(vceqq, known, load(&filter->ones, index)) &
                      UNSIGNED(vcleq, above, load(&filter->span, index));
        /* Each lane's mask, at half its width. */
        uint64_t misfits = ~vget_lane_u64((uint64x1_t)vmovn_u32(fits), 0);
        if (misfits != 0)
            return (64 * index + (uint32_t)__builtin_ctzll(misfits)) / (wide ? 32 : 16);
    }
    return LANE_COUNT;
}

static uint32_t first_misfit(uint32_t width, const lane_filter *filter, const lane_values *values) {
    return width == 32 ? misfit_at_width(false, filter, values)
                       : misfit_at_width(true, filter, values);
}

const lane_kernels *lanes_vector(void) {
    static const lane_kernels kernels = {"NEON", apply, select_lanes, hash, first_misfit};
    return &kernels;
}
/* NOLINTEND(portability-simd-intrinsics) */
#endif
