/* Transfer functions for known bits. Masks may gather bits above the width on the way; the one
 * entry point clears them. */
#include "facts/known_bits.h"

static known_bits complement(known_bits bits) {
    return (known_bits){.zeros = bits.ones, .ones = bits.zeros};
}

static known_bits at_most(uint64_t largest) {
    return (known_bits){.zeros = ~integer_mask(integer_length(largest))};
}

static uint64_t largest_value(known_bits bits, uint32_t width) {
    return ~bits.zeros & integer_mask(width);
}

static uint32_t known_low_bits(known_bits bits) {
    return integer_trailing_zeros(~(bits.zeros | bits.ones));
}

/* Carries only grow with the operands, so one that is the same in the smallest and the largest
 * sum is known. */
static known_bits add(known_bits first, known_bits second, uint64_t carry) {
    uint64_t smallest = first.ones + second.ones + carry;
    uint64_t largest = ~first.zeros + ~second.zeros + carry;
    uint64_t known =
        (first.zeros | first.ones) & (second.zeros | second.ones) & ~(smallest ^ largest);
    return (known_bits){.zeros = ~smallest & known, .ones = smallest & known};
}

/* Each factor is a known low part plus a multiple of a power of two. */
static known_bits multiply(known_bits first, known_bits second, uint32_t width) {
    uint32_t by_first = known_low_bits(first) + integer_trailing_zeros(~second.zeros);
    uint32_t by_second = known_low_bits(second) + integer_trailing_zeros(~first.zeros);
    uint64_t low = integer_mask(by_first < by_second ? by_first : by_second);
    uint64_t product = first.ones * second.ones, largest;
    known_bits result = {.zeros = ~product & low, .ones = product & low};
    if (!__builtin_mul_overflow(largest_value(first, width), largest_value(second, width),
                                &largest))
        result.zeros |= at_most(largest).zeros;
    return result;
}

static known_bits divide(integer_operation operation, known_bits first, known_bits second) {
    uint64_t dividend = largest_value(first, operation.width);
    uint64_t divisor = largest_value(second, operation.width);
    bool is_signed = operation.kind == INTEGER_DIV_S || operation.kind == INTEGER_REM_S;
    bool is_natural = !is_signed || (dividend | divisor) < integer_sign_bit(operation.width);
    known_bits result = {0};
    if (operation.kind == INTEGER_DIV_S || operation.kind == INTEGER_DIV_U)
        return is_natural ? at_most(dividend / (second.ones != 0 ? second.ones : 1)) : result;
    if (divisor == 0)
        return result;
    if (is_natural)
        result = at_most(dividend < divisor ? dividend : divisor - 1);
    /* The remainder differs from the dividend by a multiple of the divisor. */
    uint64_t low = integer_mask(integer_trailing_zeros(divisor));
    return (known_bits){.zeros = result.zeros | (first.zeros & low), .ones = first.ones & low};
}

/* Every result bit is an operand bit or zero, so the smallest and the largest operand tell all. */
static known_bits move_bits(integer_operation operation, known_bits first, uint64_t count) {
    uint64_t smallest = 0, largest = 0;
    (void)integer_evaluate(operation, first.ones, count, &smallest);
    (void)integer_evaluate(operation, largest_value(first, operation.width), count, &largest);
    return (known_bits){.zeros = ~largest, .ones = smallest};
}

static known_bits shift(integer_operation operation, known_bits first, known_bits count) {
    uint64_t open = ~(count.zeros | count.ones) & (operation.width - 1U);
    known_bits result = move_bits(operation, first, count.ones);
    for (uint64_t choice = open; choice != 0; choice = (choice - 1) & open) {
        result = known_bits_union(result, move_bits(operation, first, count.ones | choice));
        if (((result.zeros | result.ones) & integer_mask(operation.width)) == 0)
            break;
    }
    return result;
}

/* The three counts are monotonic in the set of bits. */
static known_bits count_bits(integer_operation operation, known_bits first) {
    uint64_t fewest = 0, most = 0;
    (void)integer_evaluate(operation, first.ones, 0, &fewest);
    (void)integer_evaluate(operation, largest_value(first, operation.width), 0, &most);
    uint64_t common = ~integer_mask(integer_length(fewest ^ most));
    return (known_bits){.zeros = ~most & common, .ones = most & common};
}

static known_bits compare_equal(known_bits first, known_bits second, uint32_t width, bool wanted) {
    if (((first.zeros & second.ones) | (first.ones & second.zeros)) != 0)
        return known_bits_constant(!wanted, 64);
    if (known_low_bits(first) >= width && known_low_bits(second) >= width)
        return known_bits_constant(wanted, 64);
    return at_most(1);
}

/* An order is decided if it comes out the same at both extremes. */
static known_bits compare_order(integer_operation operation, known_bits first, known_bits second) {
    uint32_t width = operation.width;
    bool is_signed = (operation.kind - INTEGER_LT_S) % 2 == 0;
    uint64_t sign = is_signed ? integer_sign_bit(width) : 0;
    uint64_t first_sign = sign & ~(first.zeros | first.ones);
    uint64_t second_sign = sign & ~(second.zeros | second.ones);
    uint64_t rising = 0, falling = 0;
    (void)integer_evaluate(operation, first.ones ^ first_sign,
                           largest_value(second, width) ^ second_sign, &rising);
    (void)integer_evaluate(operation, largest_value(first, width) ^ first_sign,
                           second.ones ^ second_sign, &falling);
    return rising == falling ? known_bits_constant(rising, 64) : at_most(1);
}

static known_bits transfer(integer_operation operation, known_bits first, known_bits second) {
    uint32_t width = operation.width;
    switch (operation.kind) {
    case INTEGER_NONE:
        return (known_bits){0};
    case INTEGER_CLZ:
    case INTEGER_CTZ:
    case INTEGER_POPCNT:
        return count_bits(operation, first);
    case INTEGER_EXTEND_S:
    case INTEGER_EXTEND_U:
        return move_bits(operation, first, 0);
    case INTEGER_EQZ:
        return compare_equal(first, known_bits_constant(0, width), width, true);
    case INTEGER_EQ:
    case INTEGER_NE:
        return compare_equal(first, second, width, operation.kind == INTEGER_EQ);
    case INTEGER_ADD:
        return add(first, second, 0);
    case INTEGER_SUB:
        return add(first, complement(second), 1);
    case INTEGER_MUL:
        return multiply(first, second, width);
    case INTEGER_DIV_S:
    case INTEGER_DIV_U:
    case INTEGER_REM_S:
    case INTEGER_REM_U:
        return divide(operation, first, second);
    case INTEGER_AND:
        return (known_bits){.zeros = first.zeros | second.zeros, .ones = first.ones & second.ones};
    case INTEGER_OR:
        return (known_bits){.zeros = first.zeros & second.zeros, .ones = first.ones | second.ones};
    case INTEGER_XOR:
        return (known_bits){.zeros = (first.zeros & second.zeros) | (first.ones & second.ones),
                            .ones = (first.zeros & second.ones) | (first.ones & second.zeros)};
    case INTEGER_SHL:
    case INTEGER_SHR_S:
    case INTEGER_SHR_U:
    case INTEGER_ROTL:
    case INTEGER_ROTR:
        return shift(operation, first, second);
    default:
        return compare_order(operation, first, second);
    }
}

known_bits known_bits_transfer(integer_operation operation, known_bits first, known_bits second) {
    known_bits result = transfer(operation, first, second);
    uint64_t mask = integer_mask(operation.result_width);
    return (known_bits){.zeros = result.zeros & mask, .ones = result.ones & mask};
}
