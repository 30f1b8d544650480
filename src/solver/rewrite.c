/* Identities that bring binary operations towards one form. Each holds at every width. On entry a
 * commutative operation has its constant, if any, on the right. */
#include "solver/node.h"

typedef struct {
    term_table *terms;
    term_kind kind;
    term left, right;
    term_node first, second; /* copies, which outlast the growth of the table */
    unsigned width;
    uint64_t mask;
    bool fixed; /* the right operand is a constant */
} operation;

static operation describe(term_table *terms, term_kind kind, term left, term right) {
    unsigned width = term_width(terms, left);
    return (operation){.terms = terms,
                       .kind = kind,
                       .left = left,
                       .right = right,
                       .first = *term_at(terms, left),
                       .second = *term_at(terms, right),
                       .width = width,
                       .mask = term_mask(width),
                       .fixed = term_is_constant(terms, right)};
}

/* The operand's value at `width` bits, if it is a zero extension from there or a small constant. */
static term narrowed(term_table *terms, const term_node *node, unsigned width) {
    if (node->kind == TERM_CONSTANT && node->bits <= term_mask(width))
        return term_constant(terms, width, node->bits);
    bool extends = node->kind == TERM_ZERO_EXTEND && term_width(terms, node->operands[0]) == width;
    return extends ? node->operands[0] : TERM_NONE;
}

/* The same operation below the zero extensions of both operands. */
static term below_extensions(const operation *at) {
    if (at->first.kind != TERM_ZERO_EXTEND)
        return TERM_NONE;
    term left = at->first.operands[0];
    term right = narrowed(at->terms, &at->second, term_width(at->terms, left));
    return right == TERM_NONE ? TERM_NONE : term_binary(at->terms, at->kind, left, right);
}

static term rewrite_sum(const operation *at) {
    if (at->width == 1)
        return term_binary(at->terms, TERM_XOR, at->left, at->right);
    term sum = term_linear(at->terms, at->kind, at->left, at->right);
    if (sum != TERM_NONE || !at->fixed)
        return sum;
    uint64_t inner = 0;
    if (at->second.bits == 0)
        return at->left;
    if (at->kind == TERM_SUB)
        return term_with_constant(at->terms, TERM_ADD, at->left, -at->second.bits);
    if (term_has_constant(at->terms, &at->first, TERM_ADD, &inner))
        return term_with_constant(at->terms, TERM_ADD, at->first.operands[0],
                                  inner + at->second.bits);
    return TERM_NONE;
}

static bool has_operand(const term_node *node, term_kind kind, term operand) {
    return node->kind == kind && (node->operands[0] == operand || node->operands[1] == operand);
}

/* Gathers constants at the root of a chain of one associative operation. */
static term float_constant(const operation *at) {
    term_table *terms = at->terms;
    uint64_t constant = 0;
    if (term_has_constant(terms, &at->first, at->kind, &constant)) {
        if (at->fixed)
            return term_binary(terms, at->kind, at->first.operands[0],
                               term_binary(terms, at->kind, at->first.operands[1], at->right));
        term rest = term_binary(terms, at->kind, at->first.operands[0], at->right);
        return term_binary(terms, at->kind, rest, at->first.operands[1]);
    }
    if (!term_has_constant(terms, &at->second, at->kind, &constant))
        return TERM_NONE;
    term rest = term_binary(terms, at->kind, at->left, at->second.operands[0]);
    return term_binary(terms, at->kind, rest, at->second.operands[1]);
}

static term rewrite_bitwise(const operation *at) {
    term narrow = below_extensions(at);
    return narrow != TERM_NONE ? term_zero_extend(at->terms, narrow, at->width)
                               : float_constant(at);
}

static bool complementary(const operation *at) {
    return term_complement_of(at->terms, at->right) == at->left ||
           term_complement_of(at->terms, at->left) == at->right;
}

/* To clear bits that are all known is to subtract those that are set. And no bit of a sum depends
 * on higher ones, so its constant need not have any above the mask. */
static term rewrite_masked_sum(const operation *at) {
    term_table *terms = at->terms;
    uint64_t mask = at->second.bits;
    uint64_t added = 0;
    if ((mask | at->first.zeros | at->first.ones) == at->mask)
        return term_with_constant(terms, TERM_SUB, at->left, at->first.ones & ~mask);
    if (!term_has_constant(terms, &at->first, TERM_ADD, &added))
        return TERM_NONE;
    unsigned kept = 64 - (unsigned)__builtin_clzll(mask);
    uint64_t shortest = (uint64_t)term_signed(added & term_mask(kept), kept) & at->mask;
    if (shortest == added)
        return TERM_NONE;
    return term_and(terms, term_with_constant(terms, TERM_ADD, at->first.operands[0], shortest),
                    at->right);
}

static term rewrite_mask(const operation *at) {
    term_table *terms = at->terms;
    uint64_t mask = at->second.bits;
    uint64_t constant = 0;
    if (mask == 1)
        return term_zero_extend(terms, term_extract(terms, at->left, 0, 1), at->width);
    if ((mask & at->first.zeros) != 0)
        return term_with_constant(terms, TERM_AND, at->left, mask & ~at->first.zeros);
    if (at->first.kind == TERM_SIGN_EXTEND &&
        mask <= term_mask(term_width(terms, at->first.operands[0])))
        return term_and(terms, term_zero_extend(terms, at->first.operands[0], at->width),
                        at->right);
    if ((term_has_constant(terms, &at->first, TERM_OR, &constant) ||
         term_has_constant(terms, &at->first, TERM_XOR, &constant)) &&
        (constant & mask) == 0)
        return term_and(terms, at->first.operands[0], at->right);
    term sum = at->first.kind == TERM_ADD && mask != 0 ? rewrite_masked_sum(at) : TERM_NONE;
    return sum != TERM_NONE ? sum : rewrite_bitwise(at);
}

static term rewrite_and(const operation *at) {
    if (at->left == at->right || (at->first.zeros | at->second.ones) == at->mask ||
        has_operand(&at->first, TERM_AND, at->right))
        return at->left;
    if ((at->second.zeros | at->first.ones) == at->mask ||
        has_operand(&at->second, TERM_AND, at->left))
        return at->right;
    if (complementary(at))
        return term_constant(at->terms, at->width, 0);
    return at->fixed ? rewrite_mask(at) : rewrite_bitwise(at);
}

static term rewrite_or(const operation *at) {
    term_table *terms = at->terms;
    if (at->left == at->right || (at->first.ones | at->second.zeros) == at->mask)
        return at->left;
    if ((at->second.ones | at->first.zeros) == at->mask)
        return at->right;
    if (at->width == 1) {
        term left = term_not(terms, at->left);
        return term_not(terms, term_and(terms, left, term_not(terms, at->right)));
    }
    if (complementary(at))
        return term_constant(terms, at->width, at->mask);
    term simpler = rewrite_bitwise(at);
    if (simpler == TERM_NONE && at->fixed && (at->second.bits & ~at->first.zeros) == 0)
        return term_binary(terms, TERM_ADD, at->left, at->right);
    return simpler;
}

static term rewrite_xor(const operation *at) {
    if (at->left == at->right)
        return term_constant(at->terms, at->width, 0);
    if (at->fixed && at->second.bits == 0)
        return at->left;
    if (has_operand(&at->second, TERM_XOR, at->left))
        return at->second.operands[at->second.operands[0] == at->left];
    if (has_operand(&at->first, TERM_XOR, at->right))
        return at->first.operands[at->first.operands[0] == at->right];
    return rewrite_bitwise(at);
}

static term rewrite_shift(const operation *at) {
    term_table *terms = at->terms;
    if (at->kind == TERM_SHR_S && (at->first.zeros & term_sign_bit(at->width)) != 0)
        return term_binary(terms, TERM_SHR_U, at->left, at->right);
    if (!at->fixed || at->second.bits >= at->width)
        return TERM_NONE;
    uint64_t count = at->second.bits;
    uint64_t inner = 0;
    if (count == 0)
        return at->left;
    if (at->kind == TERM_SHL) {
        if (term_has_constant(terms, &at->first, TERM_SHR_U, &inner) && inner == count)
            return term_with_constant(terms, TERM_AND, at->first.operands[0], at->mask << count);
        return term_linear(terms, TERM_SHL, at->left, at->right);
    }
    if (term_has_constant(terms, &at->first, at->kind, &inner) && inner < at->width - count)
        return term_with_constant(terms, at->kind, at->first.operands[0], inner + count);
    if (term_has_constant(terms, &at->first, TERM_SHL, &inner) && inner == count) {
        term low = term_extract(terms, at->first.operands[0], 0, at->width - (unsigned)count);
        return at->kind == TERM_SHR_S ? term_sign_extend(terms, low, at->width)
                                      : term_zero_extend(terms, low, at->width);
    }
    if (at->kind == TERM_SHR_U && term_has_constant(terms, &at->first, TERM_AND, &inner)) {
        term shifted = term_binary(terms, TERM_SHR_U, at->first.operands[0], at->right);
        return term_with_constant(terms, TERM_AND, shifted, inner >> count);
    }
    return TERM_NONE;
}

static term rewrite_division(const operation *at) {
    bool divides = at->kind == TERM_DIV_U || at->kind == TERM_DIV_S;
    bool is_signed = at->kind == TERM_DIV_S || at->kind == TERM_REM_S;
    if (is_signed && (at->first.zeros & at->second.zeros & term_sign_bit(at->width)) != 0)
        return term_binary(at->terms, divides ? TERM_DIV_U : TERM_REM_U, at->left, at->right);
    uint64_t inner = 0;
    if (at->kind == TERM_DIV_U && at->fixed && at->second.bits != 0 &&
        term_has_constant(at->terms, &at->first, TERM_DIV_U, &inner) && inner != 0)
        return at->second.bits > at->mask / inner
                   ? term_constant(at->terms, at->width, 0)
                   : term_with_constant(at->terms, TERM_DIV_U, at->first.operands[0],
                                        inner * at->second.bits);
    term narrow = is_signed || at->fixed ? TERM_NONE : below_extensions(at);
    if (narrow != TERM_NONE) {
        term result = term_zero_extend(at->terms, narrow, at->width);
        term by_zero = term_with_constant(at->terms, TERM_EQ, at->right, 0);
        return divides ? term_ite(at->terms, by_zero, term_constant(at->terms, at->width, at->mask),
                                  result)
                       : result;
    }
    if (is_signed || !at->fixed || !term_is_power_of_two(at->second.bits))
        return TERM_NONE;
    return divides ? term_with_constant(at->terms, TERM_SHR_U, at->left,
                                        (uint64_t)__builtin_ctzll(at->second.bits))
                   : term_with_constant(at->terms, TERM_AND, at->left, at->second.bits - 1);
}

term term_rewrite_binary(term_table *terms, term_kind kind, term left, term right) {
    operation at = describe(terms, kind, left, right);
    switch (kind) {
    case TERM_ADD:
    case TERM_SUB:
        return rewrite_sum(&at);
    case TERM_MUL:
        return at.fixed ? term_linear(terms, kind, left, right) : float_constant(&at);
    case TERM_AND:
        return rewrite_and(&at);
    case TERM_OR:
        return rewrite_or(&at);
    case TERM_XOR:
        return rewrite_xor(&at);
    case TERM_SHL:
    case TERM_SHR_U:
    case TERM_SHR_S:
        return rewrite_shift(&at);
    default:
        return rewrite_division(&at);
    }
}

/* A comparison of a choice between constants with a constant is a function of the condition. */
static term compare_choice(const operation *at) {
    term_table *terms = at->terms;
    const term *choice = at->first.operands;
    if (!at->fixed || at->first.kind != TERM_ITE || !term_is_constant(terms, choice[1]) ||
        !term_is_constant(terms, choice[2]))
        return TERM_NONE;
    term if_true = term_binary(terms, at->kind, choice[1], at->right);
    return term_ite(terms, choice[0], if_true, term_binary(terms, at->kind, choice[2], at->right));
}

/* For a left operand x / d with a constant d: whether it is below `limit`, which is x < d * limit.
 */
static term quotient_below(const operation *at, uint64_t limit) {
    uint64_t divisor = 0;
    if (!term_has_constant(at->terms, &at->first, TERM_DIV_U, &divisor) || divisor == 0)
        return TERM_NONE;
    return limit > at->mask / divisor
               ? TERM_TRUE
               : term_with_constant(at->terms, TERM_LT_U, at->first.operands[0], divisor * limit);
}

static term rewrite_equals_constant(const operation *at) {
    term_table *terms = at->terms;
    uint64_t wanted = at->second.bits;
    uint64_t inner = 0;
    term operand = at->first.operands[0];
    if (term_has_constant(terms, &at->first, TERM_ADD, &inner))
        return term_with_constant(terms, TERM_EQ, operand, wanted - inner);
    if (term_has_constant(terms, &at->first, TERM_XOR, &inner))
        return term_with_constant(terms, TERM_EQ, operand, wanted ^ inner);
    if (wanted == 0 && (at->first.kind == TERM_SUB || at->first.kind == TERM_XOR))
        return term_equal(terms, operand, at->first.operands[1]);
    if (wanted == 0 && at->first.kind == TERM_DIV_U)
        return quotient_below(at, 1);
    if (wanted == 0 && at->first.kind == TERM_SIGN_EXTEND)
        return term_with_constant(terms, TERM_EQ, operand, 0);
    if (wanted == 0 && at->first.kind == TERM_OR) {
        term first = term_with_constant(terms, TERM_EQ, operand, 0);
        return term_and(terms, first, term_with_constant(terms, TERM_EQ, at->first.operands[1], 0));
    }
    uint64_t unknown = at->mask & ~(at->first.zeros | at->first.ones);
    if (term_is_power_of_two(unknown)) {
        term bit = term_extract(terms, at->left, (unsigned)__builtin_ctzll(unknown), 1);
        return (wanted & unknown) != 0 ? bit : term_not(terms, bit);
    }
    return compare_choice(at);
}

static term rewrite_equality(const operation *at) {
    uint64_t distance = 0;
    if (at->left == at->right)
        return TERM_TRUE;
    if (((at->first.zeros & at->second.ones) | (at->first.ones & at->second.zeros)) != 0)
        return TERM_FALSE;
    if (at->width == 1)
        return term_not(at->terms, term_binary(at->terms, TERM_XOR, at->left, at->right));
    term narrow = below_extensions(at);
    if (narrow != TERM_NONE)
        return narrow;
    if (at->fixed)
        return rewrite_equals_constant(at);
    if (term_constant_distance(at->terms, at->left, at->right, &distance))
        return distance == 0 ? TERM_TRUE : TERM_FALSE;
    return TERM_NONE;
}

/* Bounds from the known bits, with `bias` flipped so that signed values order as unsigned. */
static uint64_t lower_bound(const term_node *node, uint64_t bias) {
    return (node->ones & ~bias) | (node->zeros & bias);
}

static uint64_t upper_bound(const term_node *node, uint64_t bias) {
    return (term_maximum(node) & ~bias) | (~node->ones & bias);
}

static term rewrite_order(const operation *at) {
    term_table *terms = at->terms;
    uint64_t bias = at->kind == TERM_LT_S ? term_sign_bit(at->width) : 0;
    if (at->left == at->right || lower_bound(&at->first, bias) >= upper_bound(&at->second, bias))
        return TERM_FALSE;
    if (upper_bound(&at->first, bias) < lower_bound(&at->second, bias))
        return TERM_TRUE;
    if ((at->first.zeros & at->second.zeros & bias) != 0)
        return term_binary(terms, TERM_LT_U, at->left, at->right);
    if (at->first.kind == TERM_CONSTANT)
        return term_not(terms, term_with_constant(terms, at->kind, at->right, at->first.bits + 1));
    if (at->fixed && (at->second.bits ^ bias) == 1)
        return term_with_constant(terms, TERM_EQ, at->left, bias);
    if (at->fixed && (at->second.bits ^ bias) == at->mask)
        return term_differs(terms, at->left, at->right);
    if (at->fixed && bias == 0 && at->second.bits == term_sign_bit(at->width))
        return term_not(terms, term_extract(terms, at->left, at->width - 1, 1));
    if (at->fixed && bias != 0 && at->second.bits == 0)
        return term_extract(terms, at->left, at->width - 1, 1);
    if (at->fixed && bias == 0 && at->first.kind == TERM_DIV_U)
        return quotient_below(at, at->second.bits);
    term narrow = bias == 0 ? below_extensions(at) : TERM_NONE;
    return narrow != TERM_NONE ? narrow : compare_choice(at);
}

term term_rewrite_comparison(term_table *terms, term_kind kind, term left, term right) {
    operation at = describe(terms, kind, left, right);
    return kind == TERM_EQ ? rewrite_equality(&at) : rewrite_order(&at);
}
