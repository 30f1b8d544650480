/* The kernels in plain C. Each operation gets a loop of its own, with the width a constant. */
#include "synth/lanes.h"

#define INLINED static inline __attribute__((always_inline))

const uint32_t lane_hash_keys[2 * LANE_COUNT] = {
    0x3c6da5d7, 0x4da4f9fc, 0x1a6916c7, 0xb8a1abcd, 0x656412a9, 0x7a97c643, 0x27ac435a, 0x1710cf53,
    0x11072231, 0x0512bd13, 0x66ceab36, 0x8ca59966, 0xeaff1a09, 0x4a14876a, 0xccea71ff, 0xfd724452,
    0xc3e1b258, 0x0f1099c6, 0x38d048ec, 0x8534f457, 0x8963dc6e, 0x5c3902b3, 0x46d4ac7a, 0xc79d6793,
    0x2c33be0a, 0xd3addccb, 0x1b2ed40e, 0x43000de0, 0x36e2f24b, 0xf165c8ce, 0xed6f0b09, 0x06905269,
    0xd4341aad, 0xa4042bb3, 0xce80c4b0, 0x42a00403, 0xccea2645, 0x459142de, 0x3184ff27, 0x2a318785,
    0x4f5253a0, 0x4a25e466, 0xa0817910, 0xde08caa1, 0xbb5d7385, 0xf5ff0c03, 0xdaca3c06, 0xd93936e1,
    0xe14b0190, 0x5f552773, 0x16332aca, 0xd8441b56, 0x9b191bf4, 0x56600224, 0xabf4a07c, 0x634f806f,
    0x81862fc9, 0x3fb62d2c, 0x2d83a823, 0x3f508249, 0x793d0e45, 0x47adec26, 0x16df6486, 0xf1cfd992,
};

INLINED void sweep(integer_kind kind, uint32_t width, uint32_t result_width, uint32_t kept,
                   const lane_values *restrict first, const lane_values *restrict second,
                   lane_values *restrict out) {
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++)
        lane_set(out, result_width, lane,
                 integer_compute(kind, width, kept, lane_get(first, width, lane),
                                 lane_get(second, width, lane)));
}

INLINED void sweep_at_width(integer_kind kind, integer_operation operation,
                            const lane_values *first, const lane_values *second, lane_values *out) {
    bool converts = kind == INTEGER_EXTEND_S || kind == INTEGER_EXTEND_U;
    if (converts && operation.width < operation.result_width)
        sweep(kind, 32, 64, 32, first, second, out);
    else if (operation.width == 32)
        sweep(kind, 32, 32, operation.kept, first, second, out);
    else if (integer_is_comparison(kind) || kind == INTEGER_EXTEND_U)
        sweep(kind, 64, 32, 32, first, second, out);
    else
        sweep(kind, 64, 64, operation.kept, first, second, out);
}

static lane_mask divide(integer_operation operation, const lane_values *first,
                        const lane_values *second, lane_values *out) {
    lane_mask traps = 0;
    uint32_t width = operation.width;
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t value = 0;
        bool defined = integer_evaluate(operation, lane_get(first, width, lane),
                                        lane_get(second, width, lane), &value);
        traps |= (lane_mask)!defined << lane;
        lane_set(out, width, lane, defined ? value : 0);
    }
    return traps;
}

static lane_mask apply(integer_operation operation, const lane_values *first,
                       const lane_values *second, lane_values *out) {
    switch (operation.kind) {
#define CASE(kind)                                           \
    case kind:                                               \
        sweep_at_width(kind, operation, first, second, out); \
        return 0;
        LANES_FOR_EACH_KIND(CASE)
#undef CASE
    default:
        return divide(operation, first, second, out);
    }
}

INLINED void select_at_width(uint32_t width, const lane_values *restrict first,
                             const lane_values *restrict second,
                             const lane_values *restrict condition, lane_values *restrict out) {
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t chosen = lane_get(first, width, lane), other = lane_get(second, width, lane);
        lane_set(out, width, lane, condition->narrow[lane] != 0 ? chosen : other);
    }
}

static void select_lanes(uint32_t width, const lane_values *first, const lane_values *second,
                         const lane_values *condition, lane_values *out) {
    if (width == 32)
        select_at_width(32, first, second, condition, out);
    else
        select_at_width(64, first, second, condition, out);
}

INLINED uint64_t hash_pair(uint32_t pair, uint32_t low, uint32_t high) {
    return (uint64_t)(low + lane_hash_keys[2 * pair]) * (high + lane_hash_keys[2 * pair + 1]);
}

static uint64_t hash(uint32_t width, const lane_values *values) {
    uint64_t sum = 0;
    if (width == 32)
        for (uint32_t pair = 0; pair < LANE_COUNT / 2; pair++)
            sum += hash_pair(pair, values->narrow[2 * pair], values->narrow[2 * pair + 1]);
    else
        for (uint32_t lane = 0; lane < LANE_COUNT; lane++)
            sum +=
                hash_pair(lane, (uint32_t)values->wide[lane], (uint32_t)(values->wide[lane] >> 32));
    return sum;
}

static uint32_t first_misfit(uint32_t width, const lane_filter *filter, const lane_values *values) {
    uint32_t lane = 0;
    for (; lane < LANE_COUNT; lane++) {
        uint64_t value = lane_get(values, width, lane);
        uint64_t above = (value - lane_get(&filter->low, width, lane)) & integer_mask(width);
        if ((value & lane_get(&filter->known, width, lane)) !=
                lane_get(&filter->ones, width, lane) ||
            above > lane_get(&filter->span, width, lane))
            break;
    }
    return lane;
}

const lane_kernels lanes_portable = {"portable", apply, select_lanes, hash, first_misfit};
