/* Targets, and their way backwards through an operation. */
#include "synth/resubstitution/target.h"

#include "facts/demanded_bits.h"

static inline void begin(target *out, uint32_t width) {
    out->width = width;
    out->count = 0;
    out->is_flag = width == 32;
}

static inline void ask(target *out, uint32_t lane, wish wanted) {
    if (wish_is_idle(wanted))
        return;
    out->is_flag =
        out->is_flag && (wish_fits(wanted, 0, UINT32_MAX) || wish_fits(wanted, 1, UINT32_MAX));
    out->lanes[out->count] = (uint8_t)lane;
    out->wishes[out->count++] = wanted;
}

void target_of_goal(const sample_set *samples, target *out) {
    const lane_filter *goal = &samples->working->goal;
    uint32_t width = samples->width;
    begin(out, width);
    for (uint32_t lane = 0; lane < samples->distinct_lanes; lane++)
        ask(out, lane,
            lane_get(&goal->low, width, lane) != 0 ? wish_other_than(0, integer_mask(width))
                                                   : wish_bits(lane_get(&goal->known, width, lane),
                                                               lane_get(&goal->ones, width, lane)));
}

void target_of_values(const sample_set *samples, uint32_t width, const lane_values *values,
                      target *out) {
    begin(out, width);
    for (uint32_t lane = 0; lane < samples->distinct_lanes; lane++)
        if ((samples->working->traps >> lane & 1) == 0)
            ask(out, lane, wish_bits(integer_mask(width), lane_get(values, width, lane)));
}

static wish_outcome through_extension(integer_operation operation, wish wanted, wish *out) {
    uint64_t kept = integer_mask(operation.kept), sign = integer_sign_bit(operation.kept);
    if (wish_is_range(wanted)) {
        bool keeps_truth = operation.kept == operation.width && wanted.low == 1 &&
                           wanted.span == integer_mask(operation.result_width) - 1;
        return keeps_truth ? wish_give(out, wish_other_than(0, kept), true) : WISH_UNKNOWN;
    }
    wish narrow = wish_bits(wanted.mask & kept, wanted.bits);
    if (operation.kind == INTEGER_EXTEND_S && (wanted.mask & ~kept) != 0)
        narrow =
            wish_bits(narrow.mask | sign, narrow.bits | ((wanted.bits & ~kept) != 0 ? sign : 0));
    uint64_t again =
        integer_compute(operation.kind, operation.width, operation.kept, narrow.bits, 0);
    return wish_give(out, narrow, (again & wanted.mask) == wanted.bits);
}

/* Whether a count of bits is zero depends on one bit, or for popcnt on whether all are. */
static wish_outcome through_count(integer_operation operation, wish wanted, wish *out) {
    uint64_t all = integer_mask(operation.width);
    bool zero = wanted.mask == all && wanted.bits == 0;
    if (!zero && (wanted.low != 1 || wanted.span != all - 1))
        return WISH_UNKNOWN;
    uint64_t bit = operation.kind == INTEGER_CLZ ? integer_sign_bit(operation.width) : 1;
    return wish_give(
        out, operation.kind == INTEGER_POPCNT ? wanted : wish_bits(bit, zero ? bit : 0), true);
}

static wish_outcome through_select(const opening *step, uint32_t lane, wish wanted, wish *out) {
    uint32_t width = step->meaning.width;
    if (step->position < 2) {
        bool chosen = (step->operands[2]->narrow[lane] != 0) == (step->position == 0);
        return wish_give(out, chosen ? wanted : wish_bits(0, 0), true);
    }
    uint64_t all = integer_mask(width);
    return wish_choice(wish_fits(wanted, lane_get(step->operands[0], width, lane), all),
                       wish_fits(wanted, lane_get(step->operands[1], width, lane), all),
                       wish_other_than(0, UINT32_MAX), wish_bits(UINT32_MAX, 0), out);
}

static wish keep_present(const opening *step, uint32_t lane, wish wanted, uint64_t other) {
    uint32_t width = step->meaning.width;
    uint64_t seen = wish_is_range(wanted) ? integer_mask(step->meaning.result_width) : wanted.mask;
    uint64_t mask = demanded_bits_transfer(step->meaning, step->position, seen,
                                           known_bits_constant(other, width));
    return wish_bits(mask, lane_get(step->operands[step->position], width, lane));
}

WISH_INLINE bool through_lanes(integer_kind kind, const target *wanted, const opening *step,
                               target *out) {
    uint32_t width = step->meaning.width;
    for (uint32_t index = 0; index < wanted->count; index++) {
        uint32_t lane = wanted->lanes[index];
        uint64_t other =
            integer_is_unary(kind) ? 0 : lane_get(step->operands[1 - step->position], width, lane);
        wish own = wanted->wishes[index], back = own;
        wish_outcome outcome = kind == INTEGER_NONE     ? through_select(step, lane, own, &back)
                               : kind <= INTEGER_POPCNT ? through_count(step->meaning, own, &back)
                               : kind <= INTEGER_EXTEND_U
                                   ? through_extension(step->meaning, own, &back)
                                   : wish_through(kind, width, step->position, own, other, &back);
        if (outcome != WISH_EXACT && step->operands[step->position] == NULL)
            return false;
        ask(out, lane, outcome == WISH_EXACT ? back : keep_present(step, lane, own, other));
    }
    return true;
}

bool target_through(const target *wanted, const opening *step, target *out) {
    begin(out, step->position == 2 ? 32 : step->meaning.width);
    switch (step->meaning.kind) {
#define CASE(kind) \
    case kind:     \
        return through_lanes(kind, wanted, step, out);
        LANES_FOR_EACH_KIND(CASE)
        CASE(INTEGER_NONE)
#undef CASE
    default:
        return through_lanes(INTEGER_DIV_U, wanted, step, out);
    }
}
