/* Words as natural numbers. The translation is exact, except that a count of bits, an application
 * and an `and` other than with a simple mask are only bounded. That admits more models, and never
 * fewer. */
#include "solver/arithmetic_system.h"
#include "solver/node.h"
#include "support/map.h"

enum { LANDMARK_LIMIT = 8, RUN_LIMIT = 2 };

typedef struct {
    integer_system *system;
    Z3_context z3;
    const term_table *terms;
    index_map places; /* term to its place in `translated` */
    Z3_ast *translated;
    exact_division *divisions; /* by place, for a term that is a quotient */
    bool has_signed_division;
} integer_translation;

static Z3_ast number(const integer_translation *query, uint64_t value) {
    return exact_number(query->system, value);
}

static Z3_ast power(const integer_translation *query, unsigned exponent) {
    return exponent < 64 ? number(query, (uint64_t)1 << exponent)
                         : Z3_mk_numeral(query->z3, "18446744073709551616", query->system->integer);
}

static Z3_ast natural_form(const integer_translation *query, term value) {
    return query->translated[map_get(&query->places, value)];
}

static Z3_ast from_truth(const integer_translation *query, Z3_ast truth) {
    Z3_ast one = number(query, 1);
    return Z3_mk_ite(query->z3, truth, one, number(query, 0));
}

static Z3_ast value_of(const integer_translation *query, term value) {
    Z3_ast natural = natural_form(query, value);
    return term_width(query->terms, value) > 1 ? natural : from_truth(query, natural);
}

static Z3_ast is_negative(const integer_translation *query, Z3_ast word, unsigned width) {
    return Z3_mk_ge(query->z3, word, power(query, width - 1));
}

static Z3_ast magnitude(const integer_translation *query, Z3_ast word, unsigned width) {
    Z3_ast negated = exact_difference(query->system, power(query, width), word);
    Z3_ast chosen = Z3_mk_ite(query->z3, is_negative(query, word, width), negated, word);
    return Z3_is_numeral_ast(query->z3, word) ? Z3_simplify(query->z3, chosen) : chosen;
}

static Z3_ast signed_value(const integer_translation *query, Z3_ast word, unsigned width) {
    Z3_ast lowered = exact_difference(query->system, word, power(query, width));
    return Z3_mk_ite(query->z3, is_negative(query, word, width), lowered, word);
}

/* The word for a number from -2^width up to 2^width - 1. */
static Z3_ast wrap_up(const integer_translation *query, Z3_ast value, unsigned width) {
    Z3_ast raised = exact_sum(query->system, value, power(query, width));
    return Z3_mk_ite(query->z3, Z3_mk_lt(query->z3, value, number(query, 0)), raised, value);
}

/* The word for a natural number. The test spares the solver the modulus where nothing wraps. */
static Z3_ast wrap_down(const integer_translation *query, Z3_ast value, unsigned width) {
    Z3_ast modulus = power(query, width);
    Z3_ast fits = Z3_mk_lt(query->z3, value, modulus);
    return Z3_mk_ite(query->z3, fits, value, Z3_mk_mod(query->z3, value, modulus));
}

static Z3_ast negate_if(const integer_translation *query, Z3_ast wanted, Z3_ast word,
                        unsigned width) {
    Z3_ast negated = wrap_up(query, Z3_mk_unary_minus(query->z3, word), width);
    return Z3_mk_ite(query->z3, wanted, negated, word);
}

static Z3_ast signs_differ(const integer_translation *query, const Z3_ast words[2],
                           unsigned width) {
    Z3_ast first = is_negative(query, words[0], width);
    return Z3_mk_xor(query->z3, first, is_negative(query, words[1], width));
}

/* Beside signed divisions, or with a negative number, the product of the magnitudes says more. */
static Z3_ast multiply(integer_translation *query, const Z3_ast words[2], unsigned width) {
    integer_system *system = query->system;
    Z3_ast plain = wrap_down(query, system_multiply(system, words[0], words[1]), width);
    Z3_ast second = magnitude(query, words[1], width);
    if (!query->has_signed_division &&
        (!Z3_is_numeral_ast(query->z3, second) || second == words[1]))
        return plain;
    Z3_ast size = system_multiply(system, magnitude(query, words[0], width), second);
    Z3_ast differ = signs_differ(query, words, width);
    Z3_ast small = negate_if(query, differ, size, width);
    return Z3_mk_ite(query->z3, Z3_mk_lt(query->z3, size, power(query, width)), small, plain);
}

static Z3_ast quotient(integer_translation *query, term whole, Z3_ast dividend, Z3_ast divisor) {
    exact_division made = system_divide(query->system, dividend, divisor);
    term operand = term_at(query->terms, whole)->operands[0];
    exact_division inner = query->divisions[map_get(&query->places, operand)];
    if (inner.quotient != NULL)
        system_chain_divisions(query->system, inner, made);
    query->divisions[map_get(&query->places, whole)] = made;
    return made.quotient;
}

static Z3_ast divide(integer_translation *query, term whole, const Z3_ast words[2]) {
    const term_node *node = term_at(query->terms, whole);
    unsigned width = node->width;
    bool is_signed = node->kind == TERM_DIV_S || node->kind == TERM_REM_S;
    Z3_ast dividend = is_signed ? magnitude(query, words[0], width) : words[0];
    Z3_ast divisor = is_signed ? magnitude(query, words[1], width) : words[1];
    if (node->kind == TERM_REM_U || node->kind == TERM_REM_S) {
        Z3_ast rest = system_divide(query->system, dividend, divisor).remainder;
        return is_signed ? negate_if(query, is_negative(query, words[0], width), rest, width)
                         : rest;
    }
    Z3_ast by_zero = Z3_mk_eq(query->z3, words[1], number(query, 0));
    Z3_ast size = quotient(query, whole, dividend, divisor);
    size = Z3_mk_ite(query->z3, by_zero, number(query, term_mask(width)), size);
    return is_signed ? negate_if(query, signs_differ(query, words, width), size, width) : size;
}

/* 2 to the power of a shift's count, or of the width if that is less. */
static Z3_ast scale_of(const integer_translation *query, term count) {
    const term_node *node = term_at(query->terms, count);
    if (node->kind == TERM_CONSTANT)
        return power(query, node->bits < node->width ? (unsigned)node->bits : node->width);
    Z3_ast scale = power(query, node->width);
    for (unsigned exponent = node->width; exponent-- > 0;) {
        Z3_ast bound = number(query, exponent);
        Z3_ast reached = Z3_mk_le(query->z3, value_of(query, count), bound);
        scale = Z3_mk_ite(query->z3, reached, power(query, exponent), scale);
    }
    return scale;
}

static Z3_ast complement(const integer_translation *query, Z3_ast word, unsigned width) {
    return exact_difference(query->system, number(query, term_mask(width)), word);
}

static Z3_ast shift_signed(integer_translation *query, Z3_ast word, Z3_ast scale, unsigned width) {
    Z3_ast negative = is_negative(query, word, width);
    Z3_ast folded = Z3_mk_ite(query->z3, negative, complement(query, word, width), word);
    Z3_ast shifted = system_divide(query->system, folded, scale).quotient;
    return Z3_mk_ite(query->z3, negative, complement(query, shifted, width), shifted);
}

static Z3_ast low_bits(integer_translation *query, Z3_ast word, unsigned count, unsigned width) {
    if (count == 0 || count == width)
        return count == 0 ? number(query, 0) : word;
    if (count < width - 1)
        return system_divide(query->system, word, power(query, count)).remainder;
    Z3_ast cleared = exact_difference(query->system, word, power(query, count));
    return Z3_mk_ite(query->z3, is_negative(query, word, width), cleared, word);
}

/* A sum over the mask's runs of ones. */
static Z3_ast apply_mask(integer_translation *query, Z3_ast word, uint64_t mask, unsigned width) {
    Z3_ast sum = number(query, 0);
    for (unsigned bit = 1; bit <= width; bit++) {
        bool was_set = (mask >> (bit - 1) & 1) != 0;
        if (was_set != (bit < width && (mask >> bit & 1) != 0))
            sum = (was_set ? exact_sum : exact_difference)(query->system, sum,
                                                           low_bits(query, word, bit, width));
    }
    return sum;
}

/* Exact in the sign bit. Below it, both `and` and `or` stay within their bounds. */
static Z3_ast common_bits(integer_translation *query, const term_node *node,
                          const Z3_ast words[2]) {
    const integer_system *system = query->system;
    unsigned width = node->width;
    const term_node *mask = term_at(query->terms, node->operands[1]);
    if (mask->kind == TERM_CONSTANT &&
        __builtin_popcountll(mask->bits & ~(mask->bits << 1)) <= RUN_LIMIT)
        return apply_mask(query, words[0], mask->bits, width);
    Z3_ast first = low_bits(query, words[0], width - 1, width);
    Z3_ast second = low_bits(query, words[1], width - 1, width);
    Z3_ast common = system_unknown(system, first);
    Z3_ast either = exact_difference(system, exact_sum(system, first, second), common);
    Z3_ast sign = power(query, width - 1);
    system_state(system, Z3_mk_le(query->z3, common, second));
    system_state(system, Z3_mk_lt(query->z3, either, sign));
    Z3_ast negative = is_negative(query, words[0], width);
    negative = system_both(system, negative, is_negative(query, words[1], width));
    return Z3_mk_ite(query->z3, negative, exact_sum(system, common, sign), common);
}

static Z3_ast combine_bits(integer_translation *query, const term_node *node,
                           const Z3_ast words[2]) {
    Z3_ast common = common_bits(query, node, words);
    if (node->kind == TERM_AND)
        return common;
    Z3_ast sum = exact_sum(query->system, words[0], words[1]);
    Z3_ast either = exact_difference(query->system, sum, common);
    return node->kind == TERM_OR ? either : exact_difference(query->system, either, common);
}

static Z3_ast extract(integer_translation *query, const term_node *node, Z3_ast word,
                      unsigned width) {
    unsigned lowest = (unsigned)node->bits;
    if (lowest == width - 1)
        return from_truth(query, is_negative(query, word, width));
    Z3_ast kept = low_bits(query, word, lowest + node->width, width);
    return lowest == 0 ? kept : system_divide(query->system, kept, power(query, lowest)).quotient;
}

static Z3_ast constant(integer_translation *query, const term_node *node) {
    integer_system *system = query->system;
    Z3_ast value = number(query, node->bits);
    Z3_ast size = magnitude(query, value, node->width);
    if (node->bits > 1 && system->landmarks.count < LANDMARK_LIMIT) {
        VECTOR_PUSH(system->memory, &system->landmarks, value);
        if (query->has_signed_division && size != value)
            VECTOR_PUSH(system->memory, &system->landmarks, size);
    }
    return value;
}

/* Gives a number, at any width. */
static Z3_ast translate_word(integer_translation *query, term whole, const Z3_ast words[2]) {
    integer_system *system = query->system;
    const term_node *node = term_at(query->terms, whole);
    unsigned width = node->width;
    unsigned first_width = term_width(query->terms, node->operands[0]);
    switch (node->kind) {
    case TERM_CONSTANT:
        return constant(query, node);
    case TERM_ADD: {
        Z3_ast sum = exact_sum(system, words[0], words[1]);
        return wrap_up(query, exact_difference(system, sum, power(query, width)), width);
    }
    case TERM_SUB:
        return wrap_up(query, exact_difference(system, words[0], words[1]), width);
    case TERM_MUL:
        return multiply(query, words, width);
    case TERM_DIV_U:
    case TERM_DIV_S:
    case TERM_REM_U:
    case TERM_REM_S:
        return divide(query, whole, words);
    case TERM_AND:
    case TERM_OR:
    case TERM_XOR:
        return combine_bits(query, node, words);
    case TERM_SHL:
        return wrap_down(
            query, system_multiply(system, words[0], scale_of(query, node->operands[1])), width);
    case TERM_SHR_U:
        return quotient(query, whole, words[0], scale_of(query, node->operands[1]));
    case TERM_SHR_S:
        return shift_signed(query, words[0], scale_of(query, node->operands[1]), width);
    case TERM_EXTRACT:
        return extract(query, node, words[0], first_width);
    case TERM_CONCAT:
        return exact_sum(
            system, exact_multiple(system, power(query, width - first_width), words[0]), words[1]);
    case TERM_ZERO_EXTEND:
        return words[0];
    case TERM_SIGN_EXTEND:
        return wrap_up(query, signed_value(query, words[0], first_width), width);
    default:
        return system_unknown(system, number(query, term_maximum(node)));
    }
}

static Z3_ast translate(integer_translation *query, term whole) {
    Z3_context z3 = query->z3;
    const term_node *node = term_at(query->terms, whole);
    Z3_ast operands[3];
    for (unsigned index = 0; index < 3; index++)
        operands[index] = natural_form(query, node->operands[index]);
    if (node->kind == TERM_ITE)
        return Z3_mk_ite(z3, operands[0], operands[1], operands[2]);
    if (node->width == 1 && node->kind == TERM_AND)
        return Z3_mk_and(z3, 2, operands);
    if (node->width == 1 && node->kind == TERM_XOR)
        return Z3_mk_xor(z3, operands[0], operands[1]);
    Z3_ast words[2] = {0};
    for (unsigned index = 0; index < 2 && operands[index] != NULL; index++) {
        words[index] = value_of(query, node->operands[index]);
        if (node->kind == TERM_LT_S)
            words[index] =
                signed_value(query, words[index], term_width(query->terms, node->operands[index]));
    }
    if (node->kind >= TERM_EQ && node->kind <= TERM_LT_S)
        return (node->kind == TERM_EQ ? Z3_mk_eq : Z3_mk_lt)(z3, words[0], words[1]);
    Z3_ast word = translate_word(query, whole, words);
    return node->width > 1 ? word : Z3_mk_eq(z3, word, number(query, 1));
}

Z3_ast *system_translate(integer_system *system, const term_table *terms,
                         const index_vector *order) {
    integer_translation query = {
        .system = system,
        .z3 = system->z3,
        .terms = terms,
        .translated = ARENA_ARRAY(system->memory, Z3_ast, order->count + 1),
        .divisions = ARENA_ARRAY(system->memory, exact_division, order->count + 1)};
    for (uint32_t place = 0; place < order->count; place++) {
        term_kind kind = term_at(terms, order->items[place])->kind;
        query.has_signed_division |= kind == TERM_DIV_S || kind == TERM_REM_S;
        map_put(system->memory, &query.places, order->items[place], place + 1);
    }
    for (uint32_t place = 0; place < order->count; place++)
        query.translated[place + 1] = translate(&query, order->items[place]);
    system->own_products = system->products.count;
    return query.translated + 1;
}
