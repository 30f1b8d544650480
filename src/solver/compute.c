/* The meaning of each kind of term: on values, and on partly known bits. */
#include "solver/node.h"

static uint64_t magnitude(uint64_t value, unsigned width) {
    return (value & term_sign_bit(width)) != 0 ? -value & term_mask(width) : value;
}

static uint64_t divide_signed(uint64_t left, uint64_t right, unsigned width) {
    uint64_t quotient = right == 0 ? UINT64_MAX : magnitude(left, width) / magnitude(right, width);
    return ((left ^ right) & term_sign_bit(width)) != 0 ? -quotient : quotient;
}

static uint64_t remainder_signed(uint64_t left, uint64_t right, unsigned width) {
    if (right == 0)
        return left;
    uint64_t remainder = magnitude(left, width) % magnitude(right, width);
    return (left & term_sign_bit(width)) != 0 ? -remainder : remainder;
}

static uint64_t shift_signed(uint64_t value, uint64_t count, unsigned width) {
    return (uint64_t)(term_signed(value, width) >> (count < width ? count : width - 1));
}

static uint64_t compute_untruncated(const term_table *terms, const term_node *node,
                                    const uint64_t operands[3]) {
    uint64_t left = operands[0];
    uint64_t right = operands[1];
    unsigned width = node->width;
    switch ((term_kind)node->kind) {
    case TERM_CLZ:
        return left == 0 ? width : (unsigned)__builtin_clzll(left) - (64 - width);
    case TERM_CTZ:
        return left == 0 ? width : (unsigned)__builtin_ctzll(left);
    case TERM_POPCNT:
        return (uint64_t)__builtin_popcountll(left);
    case TERM_ADD:
        return left + right;
    case TERM_SUB:
        return left - right;
    case TERM_MUL:
        return left * right;
    case TERM_DIV_U:
        return right == 0 ? UINT64_MAX : left / right;
    case TERM_DIV_S:
        return divide_signed(left, right, width);
    case TERM_REM_U:
        return right == 0 ? left : left % right;
    case TERM_REM_S:
        return remainder_signed(left, right, width);
    case TERM_AND:
        return left & right;
    case TERM_OR:
        return left | right;
    case TERM_XOR:
        return left ^ right;
    case TERM_SHL:
        return right < width ? left << right : 0;
    case TERM_SHR_U:
        return right < width ? left >> right : 0;
    case TERM_SHR_S:
        return shift_signed(left, right, width);
    case TERM_EQ:
        return left == right;
    case TERM_LT_U:
        return left < right;
    case TERM_LT_S:
        width = term_width(terms, node->operands[0]);
        return term_signed(left, width) < term_signed(right, width);
    case TERM_ITE:
        return left != 0 ? right : operands[2];
    case TERM_EXTRACT:
        return left >> node->bits;
    case TERM_CONCAT:
        return left << term_width(terms, node->operands[1]) | right;
    case TERM_ZERO_EXTEND:
        return left;
    case TERM_SIGN_EXTEND:
        return (uint64_t)term_signed(left, term_width(terms, node->operands[0]));
    case TERM_CONSTANT:
    case TERM_VARIABLE:
    case TERM_APPLY:
        break;
    }
    return node->bits;
}

uint64_t term_compute(const term_table *terms, const term_node *node, const uint64_t operands[3]) {
    return compute_untruncated(terms, node, operands) & term_mask(node->width);
}

typedef struct {
    uint64_t zeros, ones;
} bit_facts;

static bit_facts at_most(uint64_t maximum) {
    return (bit_facts){maximum == 0 ? UINT64_MAX : ~(UINT64_MAX >> __builtin_clzll(maximum)), 0};
}

/* A carry is known where the largest and the smallest sums agree on it. */
static bit_facts add_bits(bit_facts left, bit_facts right, uint64_t carry) {
    uint64_t largest = ~left.zeros + ~right.zeros + carry;
    uint64_t smallest = left.ones + right.ones + carry;
    uint64_t carries = ~(largest ^ left.zeros ^ right.zeros) | (smallest ^ left.ones ^ right.ones);
    uint64_t known = (left.zeros | left.ones) & (right.zeros | right.ones) & carries;
    return (bit_facts){~largest & known, smallest & known};
}

static unsigned trailing_zeros(const term_node *node) {
    return node->zeros == UINT64_MAX ? 64 : (unsigned)__builtin_ctzll(~node->zeros);
}

static bit_facts multiply_bits(const term_node *left, const term_node *right) {
    bit_facts result = {term_mask(trailing_zeros(left) + trailing_zeros(right)), 0};
    uint64_t largest = 0;
    if (!__builtin_mul_overflow(term_maximum(left), term_maximum(right), &largest))
        result.zeros |= at_most(largest).zeros;
    return result;
}

/* For operations that only move bits about: a result bit is known if it is the same with every
 * unknown bit clear as with every one set. */
static bit_facts moved_bits(const term_table *terms, const term_node *node, const term_node *left,
                            const term_node *right) {
    uint64_t lowest[3] = {left->ones, right->ones};
    uint64_t highest[3] = {term_maximum(left), term_maximum(right)};
    return (bit_facts){~term_compute(terms, node, highest), term_compute(terms, node, lowest)};
}

/* What is common to a constant shifted by every count up to the largest. */
static bit_facts shifted_constant(const term_table *terms, const term_node *node,
                                  const term_node *left, const term_node *right) {
    bit_facts common = {UINT64_MAX, UINT64_MAX};
    for (uint64_t count = 0; count <= term_maximum(right) && count <= node->width; count++) {
        uint64_t value = term_compute(terms, node, (uint64_t[3]){left->bits, count});
        common = (bit_facts){common.zeros & ~value, common.ones & value};
    }
    return common;
}

static bit_facts infer(const term_table *terms, const term_node *node) {
    const term_node *left = term_at(terms, node->operands[0]);
    const term_node *right = term_at(terms, node->operands[1]);
    const term_node *third = term_at(terms, node->operands[2]);
    bit_facts first = {left->zeros, left->ones};
    bit_facts nothing = {0, 0};
    bool fixed = right->kind == TERM_CONSTANT;
    if (node->kind >= TERM_SHL && node->kind <= TERM_SHR_S && left->kind == TERM_CONSTANT)
        return shifted_constant(terms, node, left, right);
    switch ((term_kind)node->kind) {
    case TERM_CONSTANT:
        return (bit_facts){~node->bits, node->bits};
    case TERM_CLZ:
    case TERM_CTZ:
    case TERM_POPCNT:
        return at_most(node->width);
    case TERM_ADD:
        return add_bits(first, (bit_facts){right->zeros, right->ones}, 0);
    case TERM_SUB:
        return add_bits(first, (bit_facts){right->ones, right->zeros}, 1);
    case TERM_MUL:
        return multiply_bits(left, right);
    case TERM_DIV_U:
        return right->ones != 0 ? at_most(term_maximum(left) / right->ones) : nothing;
    case TERM_REM_U:
        return at_most(right->ones != 0 ? term_maximum(right) - 1 : term_maximum(left));
    case TERM_XOR:
        return (bit_facts){(left->zeros & right->zeros) | (left->ones & right->ones),
                           (left->zeros & right->ones) | (left->ones & right->zeros)};
    case TERM_SHL:
    case TERM_SHR_S:
        return fixed ? moved_bits(terms, node, left, right) : nothing;
    case TERM_SHR_U:
        return fixed ? moved_bits(terms, node, left, right) : at_most(term_maximum(left));
    case TERM_AND:
    case TERM_OR:
    case TERM_EXTRACT:
    case TERM_CONCAT:
    case TERM_ZERO_EXTEND:
    case TERM_SIGN_EXTEND:
        return moved_bits(terms, node, left, right);
    case TERM_ITE:
        return (bit_facts){right->zeros & third->zeros, right->ones & third->ones};
    default:
        return nothing;
    }
}

void term_infer_bits(const term_table *terms, term_node *node) {
    bit_facts facts = infer(terms, node);
    node->zeros = facts.zeros & term_mask(node->width);
    node->ones = facts.ones & term_mask(node->width);
}
