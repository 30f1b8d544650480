/* The kernels for x86 processors with AVX2. Only the functions here are compiled for it, and they
 * are reached only after the processor has been asked. */
#include "synth/lanes.h"

#include <stddef.h>

#if defined(__x86_64__)
/* NOLINTBEGIN(portability-simd-intrinsics): lanes_portable.c serves other processors */
#include <cpuid.h>
#include <immintrin.h>
#include <stdatomic.h>

#define AVX2 static __attribute__((target("avx2")))
#define INLINED AVX2 inline __attribute__((always_inline))

typedef __m256i vector;

/* An instruction that exists for both widths. */
#define AT_WIDTH(name, ...) \
    (wide ? _mm256_##name##_epi64(__VA_ARGS__) : _mm256_##name##_epi32(__VA_ARGS__))

INLINED vector load(const void *values, uint32_t index) {
    return _mm256_loadu_si256((const __m256i_u *)values + index);
}

INLINED void store(void *values, uint32_t index, vector value) {
    _mm256_storeu_si256((__m256i_u *)values + index, value);
}

INLINED uint32_t vector_count(bool wide) {
    return wide ? LANE_COUNT / 4 : LANE_COUNT / 8;
}

INLINED vector spread(bool wide, int64_t value) {
    return wide ? _mm256_set1_epi64x(value) : _mm256_set1_epi32((int32_t)value);
}

INLINED vector above_unsigned(bool wide, vector first, vector second) {
    vector sign = spread(wide, wide ? INT64_MIN : INT32_MIN);
    return AT_WIDTH(cmpgt, first ^ sign, second ^ sign);
}

INLINED vector count_ones(bool wide, vector value) {
    vector table = _mm256_set_epi64x(0x0403030203020201, 0x0302020102010100, 0x0403030203020201,
                                     0x0302020102010100);
    vector nibble = _mm256_set1_epi8(0x0f);
    vector bytes =
        _mm256_add_epi8(_mm256_shuffle_epi8(table, value & nibble),
                        _mm256_shuffle_epi8(table, _mm256_srli_epi16(value, 4) & nibble));
    if (wide)
        return _mm256_sad_epu8(bytes, _mm256_setzero_si256());
    return _mm256_madd_epi16(_mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1)),
                             _mm256_set1_epi16(1));
}

/* Sets every bit below the highest one. */
INLINED vector smear(bool wide, vector value) {
    value |= AT_WIDTH(srli, value, 1);
    value |= AT_WIDTH(srli, value, 2);
    value |= AT_WIDTH(srli, value, 4);
    value |= AT_WIDTH(srli, value, 8);
    value |= AT_WIDTH(srli, value, 16);
    if (wide)
        value |= _mm256_srli_epi64(value, 32);
    return value;
}

INLINED vector multiply(bool wide, vector first, vector second) {
    if (!wide)
        return _mm256_mullo_epi32(first, second);
    vector cross = _mm256_add_epi64(_mm256_mul_epu32(_mm256_srli_epi64(first, 32), second),
                                    _mm256_mul_epu32(first, _mm256_srli_epi64(second, 32)));
    return _mm256_add_epi64(_mm256_mul_epu32(first, second), _mm256_slli_epi64(cross, 32));
}

INLINED vector shift_signed(bool wide, vector value, vector count) {
    if (!wide)
        return _mm256_srav_epi32(value, count);
    vector sign = _mm256_cmpgt_epi64(_mm256_setzero_si256(), value);
    return _mm256_srlv_epi64(value ^ sign, count) ^ sign;
}

/* A shift by the whole width gives zero here, which is what the rotations need. */
INLINED vector compute(integer_kind kind, bool wide, uint32_t kept, vector first, vector second) {
    vector zero = _mm256_setzero_si256(), one = spread(wide, 1);
    vector width = spread(wide, wide ? 64 : 32), count = second & spread(wide, wide ? 63 : 31);
    vector rest = AT_WIDTH(sub, width, count), dropped = AT_WIDTH(sub, width, spread(wide, kept));
    // clang-format off
    switch (kind) {
    case INTEGER_CLZ: return count_ones(wide, ~smear(wide, first));
    case INTEGER_CTZ: return count_ones(wide, ~first & AT_WIDTH(sub, first, one));
    case INTEGER_POPCNT: return count_ones(wide, first);
    case INTEGER_EXTEND_S: return shift_signed(wide, AT_WIDTH(sllv, first, dropped), dropped);
    case INTEGER_EXTEND_U: return first;
    case INTEGER_EQZ: return one & AT_WIDTH(cmpeq, first, zero);
    case INTEGER_EQ: return one & AT_WIDTH(cmpeq, first, second);
    case INTEGER_NE: return one & ~AT_WIDTH(cmpeq, first, second);
    case INTEGER_LT_S: return one & AT_WIDTH(cmpgt, second, first);
    case INTEGER_LT_U: return one & above_unsigned(wide, second, first);
    case INTEGER_GT_S: return one & AT_WIDTH(cmpgt, first, second);
    case INTEGER_GT_U: return one & above_unsigned(wide, first, second);
    case INTEGER_LE_S: return one & ~AT_WIDTH(cmpgt, first, second);
    case INTEGER_LE_U: return one & ~above_unsigned(wide, first, second);
    case INTEGER_GE_S: return one & ~AT_WIDTH(cmpgt, second, first);
    case INTEGER_GE_U: return one & ~above_unsigned(wide, second, first);
    case INTEGER_ADD: return AT_WIDTH(add, first, second);
    case INTEGER_SUB: return AT_WIDTH(sub, first, second);
    case INTEGER_MUL: return multiply(wide, first, second);
    case INTEGER_AND: return first & second;
    case INTEGER_OR: return first | second;
    case INTEGER_XOR: return first ^ second;
    case INTEGER_SHL: return AT_WIDTH(sllv, first, count);
    case INTEGER_SHR_S: return shift_signed(wide, first, count);
    case INTEGER_SHR_U: return AT_WIDTH(srlv, first, count);
    case INTEGER_ROTL: return AT_WIDTH(sllv, first, count) | AT_WIDTH(srlv, first, rest);
    default: return AT_WIDTH(srlv, first, count) | AT_WIDTH(sllv, first, rest);
    }
    // clang-format on
}

INLINED void sweep(integer_kind kind, bool wide, uint32_t kept, const lane_values *first,
                   const lane_values *second, lane_values *out) {
    bool narrows = wide && (integer_is_comparison(kind) || kind == INTEGER_EXTEND_U);
#pragma GCC unroll 8
    for (uint32_t index = 0; index < vector_count(wide); index++) {
        vector value = compute(kind, wide, kept, load(first, index), load(second, index));
        if (narrows) {
            value = _mm256_permutevar8x32_epi32(value, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0));
            _mm_storeu_si128((__m128i_u *)out + index, _mm256_castsi256_si128(value));
        } else {
            store(out, index, value);
        }
    }
}

INLINED vector load_widened(const lane_values *values, uint32_t index, bool is_signed) {
    __m128i half = _mm_loadu_si128((const __m128i_u *)values + index);
    return is_signed ? _mm256_cvtepi32_epi64(half) : _mm256_cvtepu32_epi64(half);
}

/* Doubles divide 32-bit numbers exactly enough for the floor to be right. They convert from and to
 * signed numbers only, hence the offset. */
INLINED __m128i divide_four(__m128i dividend, __m128i divisor) {
    __m128i sign = _mm_set1_epi32(INT32_MIN);
    __m256d offset = _mm256_set1_pd(2147483648.0);
    __m256d quotient = (_mm256_cvtepi32_pd(dividend ^ sign) + offset) /
                       (_mm256_cvtepi32_pd(divisor ^ sign) + offset);
    return _mm256_cvttpd_epi32(_mm256_floor_pd(quotient) - offset) ^ sign;
}

INLINED vector divide_unsigned(vector dividend, vector divisor) {
    return _mm256_set_m128i(
        divide_four(_mm256_extracti128_si256(dividend, 1), _mm256_extracti128_si256(divisor, 1)),
        divide_four(_mm256_castsi256_si128(dividend), _mm256_castsi256_si128(divisor)));
}

AVX2 lane_mask divide_narrow(integer_kind kind, const lane_values *first, const lane_values *second,
                             lane_values *out) {
    lane_mask all_traps = 0;
    for (uint32_t index = 0; index < vector_count(false); index++) {
        vector dividend = load(first, index), divisor = load(second, index), value;
        vector traps = _mm256_cmpeq_epi32(divisor, _mm256_setzero_si256());
        if (kind == INTEGER_DIV_S)
            traps |= _mm256_cmpeq_epi32(dividend, spread(false, INT32_MIN)) &
                     _mm256_cmpeq_epi32(divisor, spread(false, -1));
        if (kind == INTEGER_DIV_S || kind == INTEGER_REM_S)
            value = _mm256_sign_epi32(
                divide_unsigned(_mm256_abs_epi32(dividend), _mm256_abs_epi32(divisor)),
                (dividend ^ divisor) | spread(false, 1));
        else
            value = divide_unsigned(dividend, divisor);
        if (kind == INTEGER_REM_S || kind == INTEGER_REM_U)
            value = _mm256_sub_epi32(dividend, _mm256_mullo_epi32(value, divisor));
        store(out, index, value & ~traps);
        all_traps |= (lane_mask)_mm256_movemask_ps(_mm256_castsi256_ps(traps)) << 8 * index;
    }
    return all_traps;
}

AVX2 lane_mask apply(integer_operation operation, const lane_values *first,
                     const lane_values *second, lane_values *out) {
    if (operation.width < operation.result_width) {
        for (uint32_t index = 0; index < vector_count(true); index++)
            store(out, index, load_widened(first, index, operation.kind == INTEGER_EXTEND_S));
        return 0;
    }
    switch (operation.kind) {
#define CASE(kind)                                                  \
    case kind:                                                      \
        if (operation.width == 32)                                  \
            sweep(kind, false, operation.kept, first, second, out); \
        else                                                        \
            sweep(kind, true, operation.kept, first, second, out);  \
        return 0;
        LANES_FOR_EACH_KIND(CASE)
#undef CASE
    default:
        return operation.width == 32 ? divide_narrow(operation.kind, first, second, out)
                                     : lanes_portable.apply(operation, first, second, out);
    }
}

AVX2 void select_lanes(uint32_t width, const lane_values *first, const lane_values *second,
                       const lane_values *condition, lane_values *out) {
    bool wide = width == 64;
    for (uint32_t index = 0; index < vector_count(wide); index++) {
        vector tested = wide ? load_widened(condition, index, false) : load(condition, index);
        store(out, index,
              _mm256_blendv_epi8(load(first, index), load(second, index),
                                 AT_WIDTH(cmpeq, tested, _mm256_setzero_si256())));
    }
}

INLINED uint64_t hash_at_width(bool wide, const lane_values *values) {
    vector sum = _mm256_setzero_si256();
#pragma GCC unroll 8
    for (uint32_t index = 0; index < vector_count(wide); index++) {
        vector keyed = _mm256_add_epi32(load(values, index), load(lane_hash_keys, index));
        sum = _mm256_add_epi64(sum, _mm256_mul_epu32(keyed, _mm256_srli_epi64(keyed, 32)));
    }
    __m128i half = _mm_add_epi64(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1));
    return (uint64_t)half[0] + (uint64_t)half[1];
}

AVX2 uint64_t hash(uint32_t width, const lane_values *values) {
    return width == 32 ? hash_at_width(false, values) : hash_at_width(true, values);
}

INLINED uint32_t misfit_at_width(bool wide, const lane_filter *filter, const lane_values *values) {
    for (uint32_t index = 0; index < vector_count(wide); index++) {
        vector value = load(values, index);
        vector agrees =
            AT_WIDTH(cmpeq, value & load(&filter->known, index), load(&filter->ones, index));
        vector outside = above_unsigned(wide, AT_WIDTH(sub, value, load(&filter->low, index)),
                                        load(&filter->span, index));
        uint32_t bytes = (uint32_t)_mm256_movemask_epi8(outside | ~agrees);
        if (bytes != 0)
            return (32 * index + (uint32_t)__builtin_ctz(bytes)) / (wide ? 8 : 4);
    }
    return LANE_COUNT;
}

AVX2 uint32_t first_misfit(uint32_t width, const lane_filter *filter, const lane_values *values) {
    return width == 32 ? misfit_at_width(false, filter, values)
                       : misfit_at_width(true, filter, values);
}

/* Not __builtin_cpu_supports, which needs a part of the compiler's library that zig's lacks. */
static __attribute__((target("xsave"))) bool has_avx2(void) {
    enum { SAVES_VECTORS = 6 };
    unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
    return __get_cpuid(1, &eax, &ebx, &ecx, &edx) && (ecx & bit_OSXSAVE) != 0 &&
           (_xgetbv(0) & SAVES_VECTORS) == SAVES_VECTORS &&
           __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && (ebx & bit_AVX2) != 0;
}

const lane_kernels *lanes_vector(void) {
    static const lane_kernels kernels = {"AVX2", apply, select_lanes, hash, first_misfit};
    /* Asking is slow in a virtual machine, and the answer never changes. */
    static _Atomic enum { UNASKED, ABSENT, PRESENT } answer;
    if (answer == UNASKED)
        answer = has_avx2() ? PRESENT : ABSENT;
    return answer == PRESENT ? &kernels : NULL;
}
/* NOLINTEND(portability-simd-intrinsics) */
#elif !defined(__aarch64__)
const lane_kernels *lanes_vector(void) {
    return NULL;
}
#endif
