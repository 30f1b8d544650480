/* Transfer functions for demanded bits. */
#include "facts/demanded_bits.h"

/* The operand bits from which a shift by `count` takes the demanded ones. */
static uint64_t shifted_from(integer_operation operation, uint64_t demanded, uint32_t count) {
    uint32_t width = operation.width, rest = (width - count) & (width - 1);
    switch (operation.kind) {
    case INTEGER_SHL:
        return demanded >> count;
    case INTEGER_SHR_U:
        return demanded << count;
    case INTEGER_SHR_S:
        return demanded << count |
               (demanded > integer_mask(width - count) ? integer_sign_bit(width) : 0);
    case INTEGER_ROTL:
        return demanded >> count | demanded << rest;
    default:
        return demanded << count | demanded >> rest;
    }
}

static uint64_t shifted(integer_operation operation, uint64_t demanded, known_bits count) {
    uint32_t wrap = operation.width - 1U, least = (uint32_t)count.ones & wrap;
    uint32_t open = (uint32_t)~(count.zeros | count.ones) & wrap;
    uint64_t bits = shifted_from(operation, demanded, least);
    for (uint32_t choice = open; choice != 0; choice = (choice - 1) & open)
        bits |= shifted_from(operation, demanded, least | choice);
    return bits;
}

/* Against a bound that ends in zeros, `x < bound` does not see x's bits under them; likewise
 * `x > bound` and ones. */
static uint64_t ordered(integer_operation operation, uint32_t position, known_bits other) {
    integer_kind kind = position == 0 ? operation.kind : integer_mirrored(operation.kind);
    bool below = kind == INTEGER_LT_S || kind == INTEGER_LT_U || kind == INTEGER_GE_S ||
                 kind == INTEGER_GE_U;
    return ~integer_mask(integer_trailing_zeros(below ? ~other.zeros : ~other.ones)) |
           integer_sign_bit(operation.width);
}

static uint64_t transfer(integer_operation operation, uint32_t position, uint64_t demanded,
                         known_bits other) {
    uint64_t carried = integer_mask(integer_length(demanded)), kept = integer_mask(operation.kept);
    switch (operation.kind) {
    case INTEGER_EXTEND_S:
        return (demanded & kept) | (demanded > kept ? integer_sign_bit(operation.kept) : 0);
    case INTEGER_EXTEND_U:
        return demanded & kept;
    case INTEGER_ADD:
    case INTEGER_SUB:
        return carried;
    case INTEGER_MUL:
        return other.zeros == UINT64_MAX ? 0 : carried >> integer_trailing_zeros(~other.zeros);
    case INTEGER_AND:
        return demanded & ~other.zeros;
    case INTEGER_OR:
        return demanded & ~other.ones;
    case INTEGER_XOR:
        return demanded;
    case INTEGER_SHL:
    case INTEGER_SHR_S:
    case INTEGER_SHR_U:
    case INTEGER_ROTL:
    case INTEGER_ROTR:
        return position == 0 ? shifted(operation, demanded, other) : operation.width - 1U;
    default:
        if (operation.kind >= INTEGER_LT_S && operation.kind <= INTEGER_GE_U)
            return ordered(operation, position, other);
        return UINT64_MAX;
    }
}

uint64_t demanded_bits_transfer(integer_operation operation, uint32_t position, uint64_t demanded,
                                known_bits other) {
    demanded &= integer_mask(integer_is_comparison(operation.kind) ? 1 : operation.result_width);
    if (demanded == 0 && !integer_is_division(operation.kind))
        return 0;
    return transfer(operation, position, demanded, other) & integer_mask(operation.width);
}
