/* Expressions of at most one new operation. */
#include "synth/resubstitution/hunt.h"

static const uint16_t unary_opcodes[2][MAX_UNARY] = {
    {OP_I32_EQZ, OP_I32_CLZ, OP_I32_CTZ, OP_I32_POPCNT, OP_I32_EXTEND8_S, OP_I32_EXTEND16_S,
     OP_I64_EXTEND_I32_U, OP_I64_EXTEND_I32_S},
    {OP_I64_EQZ, OP_I32_WRAP_I64, OP_I64_CLZ, OP_I64_CTZ, OP_I64_POPCNT, OP_I64_EXTEND8_S,
     OP_I64_EXTEND16_S, OP_I64_EXTEND32_S},
};

uint32_t single_unary(const hunt *search, uint32_t width, integer_operation *operations) {
    uint32_t count = 0;
    for (uint32_t index = 0; index < MAX_UNARY; index++) {
        integer_operation operation = integer_operation_of(unary_opcodes[width / 64][index]);
        bool in_place = operation.kept != 0 && operation.width == operation.result_width;
        if (in_place ? search->problem->sign_extension
                     : search->is_wide || operation.result_width == 32)
            operations[count++] = operation;
    }
    return count;
}

/* Nearly every candidate fails in one of the first lanes, so those are not worth a kernel. */
WISH_INLINE bool meets(const target *wanted, integer_kind kind, integer_operation operation,
                       const piece *first, const piece *second) {
    uint32_t width = operation.width;
    uint64_t all = integer_mask(wanted->width);
    for (uint32_t index = 0; index < wanted->count; index++) {
        uint64_t left = lane_get(first->values, width, wanted->lanes[index]);
        uint64_t right = lane_get(second->values, width, wanted->lanes[index]), value = 0;
        if (!integer_is_division(kind))
            value = integer_compute(kind, width, operation.kept, left, right) & all;
        else if (!integer_evaluate(operation, left, right, &value))
            return false;
        if (!wish_fits(wanted->wishes[index], value, all))
            return false;
    }
    return true;
}

static void offer(hunt *search, frame *around, integer_operation operation, const piece *first,
                  const piece *second) {
    piece found = piece_operation(search, operation, first, second, NULL);
    candidate_offer(search, around, &found);
}

WISH_INLINE void try_binary(hunt *search, const target *wanted, frame *around, integer_kind kind,
                            const piece *first, const piece *second) {
    integer_operation operation = binary_operation(kind, piece_width(first));
    if (meets(wanted, kind, operation, first, second))
        offer(search, around, operation, first, second);
    if (!integer_is_commutative(kind) && meets(wanted, kind, operation, second, first))
        offer(search, around, operation, second, first);
}

/* All ten comparisons at once: bit k stands for the kind INTEGER_EQ + k. */
static void try_comparisons(hunt *search, const target *wanted, frame *around, const piece *first,
                            const piece *second) {
    enum { ALL = 0x3ff, EQUAL = 0x3c1, UNEQUAL = 0x002, LESS = 0x044, GREATER = 0x110 };
    uint32_t width = piece_width(first), alive = ALL;
    uint64_t sign = integer_sign_bit(width);
    for (uint32_t index = 0; index < wanted->count && alive != 0; index++) {
        uint64_t left = lane_get(first->values, width, wanted->lanes[index]);
        uint64_t right = lane_get(second->values, width, wanted->lanes[index]);
        uint32_t by_sign = (left ^ sign) < (right ^ sign) ? LESS : GREATER;
        uint32_t by_size = left < right ? LESS : GREATER;
        uint32_t holding = left == right ? EQUAL : UNEQUAL | by_sign | by_size << 1;
        alive &= (wish_fits(wanted->wishes[index], 1, UINT32_MAX) ? holding : 0) |
                 (wish_fits(wanted->wishes[index], 0, UINT32_MAX) ? ~holding : 0);
    }
    for (; alive != 0; alive &= alive - 1)
        offer(search, around, binary_operation(INTEGER_EQ + integer_trailing_zeros(alive), width),
              first, second);
}

/* Of two matches of one cost the first is kept, so the commonest operations come first. */
void single_pair(hunt *search, const target *wanted, frame *around, const piece *first,
                 const piece *second) {
    if (piece_width(first) != piece_width(second) ||
        !hunt_admits(search, around, first->weight + second->weight + search->operation_weight,
                     first->inputs | second->inputs))
        return;
    search->steps += 4;
    search->counters->synth_candidates++;
    if (wanted->is_flag && first != second)
        try_comparisons(search, wanted, around, first, second);
    if (piece_width(first) != wanted->width)
        return;
    try_binary(search, wanted, around, INTEGER_ADD, first, second);
    try_binary(search, wanted, around, INTEGER_AND, first, second);
    try_binary(search, wanted, around, INTEGER_OR, first, second);
    try_binary(search, wanted, around, INTEGER_XOR, first, second);
    try_binary(search, wanted, around, INTEGER_SUB, first, second);
    try_binary(search, wanted, around, INTEGER_SHL, first, second);
    try_binary(search, wanted, around, INTEGER_SHR_U, first, second);
    try_binary(search, wanted, around, INTEGER_SHR_S, first, second);
    try_binary(search, wanted, around, INTEGER_MUL, first, second);
    try_binary(search, wanted, around, INTEGER_ROTL, first, second);
    try_binary(search, wanted, around, INTEGER_ROTR, first, second);
    for (integer_kind kind = INTEGER_DIV_S; search->divides && kind <= INTEGER_REM_U; kind++)
        try_binary(search, wanted, around, kind, first, second);
}

void single_top(hunt *search, const target *wanted, frame *around, const piece *own) {
    if (!hunt_admits(search, around, own->weight + search->operation_weight, own->inputs))
        return;
    integer_operation operations[MAX_UNARY];
    uint32_t count = single_unary(search, piece_width(own), operations);
    search->steps += 4;
    search->counters->synth_candidates++;
    for (uint32_t index = 0; index < count; index++)
        if (operations[index].result_width == wanted->width &&
            meets(wanted, operations[index].kind, operations[index], own, own))
            offer(search, around, operations[index], own, NULL);
    if (hunt_admits(search, around, own->weight + search->operation_weight + search->fetch_weight,
                    own->inputs))
        fit_operations(search, wanted, around, own);
}

void single_solve(hunt *search, const target *wanted, frame *around) {
    const piece *const *divisors = search->divisors;
    search->steps += 2 + search->divisor_count * search->variable_count / 8;
    for (uint32_t index = 0; index < search->divisor_count; index++) {
        const piece *own = divisors[index];
        if (piece_width(own) == wanted->width &&
            hunt_admits(search, around, own->weight, own->inputs) &&
            target_is_met(wanted, own->values))
            candidate_offer(search, around, own);
    }
    if (hunt_admits(search, around, search->fetch_weight, 0))
        fit_constant(search, wanted, around);
    for (uint32_t first = 0; first < search->variable_count; first++) {
        for (uint32_t second = first; second < search->divisor_count; second++)
            single_pair(search, wanted, around, divisors[first], divisors[second]);
        single_top(search, wanted, around, divisors[first]);
    }
}
