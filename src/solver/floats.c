/* Reduces the float instructions to the few that are applications. */
#include "solver/floats.h"

#include "wasm/evaluate.h"

/* Above the names of all clients' functions, and below those of fresh variables. */
#define FLOAT_NAMES (UINT64_C(0x7f) << 56)

uint32_t term_float_opcode(const term_node *node) {
    return node->kind == TERM_APPLY && node->bits >= FLOAT_NAMES
               ? (uint32_t)(node->bits - FLOAT_NAMES)
               : 0;
}

bool term_float_commutes(const term_node *node) {
    return float_is_commutative(float_kind_of(term_float_opcode(node)));
}

term term_float_application(term_table *terms, uint32_t opcode, term first, term second) {
    float_kind kind = float_kind_of(opcode);
    unsigned width = float_compares(kind) ? 1 : number_width(wasm_opcode_describe(opcode)->result);
    bool is_fixed[] = {term_is_constant(terms, first), term_is_constant(terms, second)};
    const uint64_t operands[] = {term_at(terms, first)->bits, term_at(terms, second)->bits};
    uint64_t value = 0;
    if (is_fixed[0] && is_fixed[1] && wasm_evaluate(opcode, operands, &value) == EVALUATION_VALUE)
        return term_constant(terms, width, value);
    bool swaps =
        float_is_commutative(kind) && (is_fixed[0] != is_fixed[1] ? is_fixed[0] : second < first);
    return term_apply(terms, width, FLOAT_NAMES | opcode, swaps ? second : first,
                      swaps ? first : second, TERM_NONE);
}

static term magnitude(term_table *terms, term value) {
    return term_with_constant(terms, TERM_AND, value, term_mask(term_width(terms, value) - 1));
}

term term_is_nan(term_table *terms, term value) {
    unsigned width = term_width(terms, value);
    term infinity = term_constant(terms, width, float_infinity(width));
    return term_binary(terms, TERM_LT_U, infinity, magnitude(terms, value));
}

term term_quietened_operand(const term_table *terms, term value) {
    const term_node *node = term_at(terms, value), *factor = term_at(terms, node->operands[1]);
    return float_kind_of(term_float_opcode(node)) == FLOAT_MUL && factor->kind == TERM_CONSTANT &&
                   factor->bits == float_power_of_two(0, node->width)
               ? node->operands[0]
               : TERM_NONE;
}

/* x * 1 without a multiplier. */
static term quieten_bits(term_table *terms, term value) {
    unsigned width = term_width(terms, value);
    term canonical = term_constant(terms, width, float_canonical_nan(width));
    term any = term_constant(terms, width, term_mask(width - 1));
    term nan =
        term_ite(terms, term_equal(terms, magnitude(terms, value), canonical), canonical, any);
    return term_ite(terms, term_is_nan(terms, value), nan, value);
}

term term_choose_nan(term_table *terms, term widest, term choice) {
    unsigned width = term_width(terms, widest);
    if (float_kind_of(term_float_opcode(term_at(terms, widest))) == FLOAT_FROM_INTEGER)
        return widest;
    if (term_quietened_operand(terms, widest) != TERM_NONE)
        widest = quieten_bits(terms, term_quietened_operand(terms, widest));
    term open = term_with_constant(terms, TERM_OR, widest, integer_sign_bit(width));
    term chosen = term_with_constant(terms, TERM_OR, term_and(terms, open, choice),
                                     float_canonical_nan(width));
    return term_ite(terms, term_is_nan(terms, widest), chosen, widest);
}

static term compare(term_table *terms, float_kind kind, term first, term second) {
    unsigned width = term_width(terms, first);
    if (kind == FLOAT_NE)
        return term_not(terms, compare(terms, FLOAT_EQ, first, second));
    if (kind == FLOAT_GT || kind == FLOAT_GE)
        return compare(terms, kind == FLOAT_GT ? FLOAT_LT : FLOAT_LE, second, first);
    return term_float_normalized(terms, float_opcode(kind, width), first, second);
}

/* Truncating first, or promoting, changes nothing about a conversion to an integer. */
static term truncation_traps(term_table *terms, term value, unsigned result_width, bool is_signed) {
    for (unsigned step = 0; step < 2; step++) {
        float_kind kind = float_kind_of(term_float_opcode(term_at(terms, value)));
        if (kind == FLOAT_TRUNC || kind == FLOAT_PROMOTE)
            value = term_at(terms, value)->operands[0];
    }
    unsigned width = term_width(terms, value), fraction = float_fraction_width(width);
    unsigned exponent = result_width - is_signed;
    uint64_t limit = float_power_of_two((int32_t)exponent, width);
    /* The greatest float that is at least one less than the least integer. */
    uint64_t below = !is_signed            ? float_power_of_two(0, width)
                     : exponent < fraction ? limit + ((uint64_t)1 << (fraction - exponent))
                                           : limit + 1;
    term least = term_constant(terms, width, below | integer_sign_bit(width));
    term is_above = compare(terms, FLOAT_LT, least, value);
    term is_below = compare(terms, FLOAT_LT, value, term_constant(terms, width, limit));
    return term_not(terms, term_and(terms, is_above, is_below));
}

static bool is_converted_natural(const term_table *terms, term value) {
    const term_node *node = term_at(terms, value);
    uint32_t opcode = term_float_opcode(node);
    if (float_kind_of(opcode) != FLOAT_FROM_INTEGER)
        return false;
    const term_node *source = term_at(terms, node->operands[0]);
    return !conversion_is_signed(wasm_opcode_describe(opcode)) ||
           (source->zeros & integer_sign_bit(source->width)) != 0;
}

static term compute(term_table *terms, uint32_t opcode, term first, term second) {
    float_kind kind = float_kind_of(opcode);
    uint64_t sign = integer_sign_bit(term_width(terms, first));
    if (float_compares(kind))
        return term_zero_extend(terms, compare(terms, kind, first, second), 32);
    switch (kind) {
    case FLOAT_REINTERPRET:
        return first;
    case FLOAT_NEG:
        return term_with_constant(terms, TERM_XOR, first, sign);
    case FLOAT_ABS:
        return is_converted_natural(terms, first) ? first : magnitude(terms, first);
    case FLOAT_COPYSIGN: {
        term size = magnitude(terms, first);
        return term_or(terms, size, term_with_constant(terms, TERM_AND, second, sign));
    }
    default:
        return term_float_normalized(terms, opcode, first, second);
    }
}

term_outcome term_float(term_table *terms, uint32_t opcode, term first, term second) {
    if (float_kind_of(opcode) != FLOAT_TO_INTEGER)
        return (term_outcome){compute(terms, opcode, first, second), TERM_FALSE};
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    unsigned width = number_width(info->result);
    bool is_signed = conversion_is_signed(info);
    term value = term_float_normalized(
        terms,
        float_conversion(FLOAT_TO_INTEGER_SATURATING, term_width(terms, first), width, is_signed),
        first, TERM_NONE);
    return (term_outcome){value, truncation_traps(terms, first, width, is_signed)};
}
