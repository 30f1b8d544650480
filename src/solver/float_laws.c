/* Identities that bring float operations towards one form. Each is exact, on widest NaNs too, and
 * none makes the result of arithmetic out of a value that may be any NaN, or the reverse.
 *
 * Two are beyond Z3 at full width. Division by a power of two is multiplication by its exact
 * reciprocal, since both round the same real number. And +, -, *, / and sqrt of f32s may be done in
 * f64 and rounded again, since an f64 has more than twice the digits (Figueroa, 1995). */
#include "solver/floats.h"
#include "solver/node.h"
#include "wasm/evaluate.h"

static float_kind kind_at(const term_table *terms, term value) {
    return float_kind_of(term_float_opcode(term_at(terms, value)));
}

static term operand_of(const term_table *terms, term value, unsigned position) {
    return term_at(terms, value)->operands[position];
}

static term build(term_table *terms, float_kind kind, term first, term second) {
    return term_float_normalized(terms, float_opcode(kind, term_width(terms, first)), first,
                                 second);
}

/* False if the result is an open NaN. */
static bool fold(uint32_t opcode, uint64_t first, uint64_t second, uint64_t *result) {
    return wasm_evaluate(opcode, (uint64_t[]){first, second}, result) == EVALUATION_VALUE;
}

static bool is_number(const term_table *terms, term value, uint64_t bits) {
    return term_is_constant(terms, value) && term_at(terms, value)->bits == bits;
}

static term negated(term_table *terms, term value) {
    return term_with_constant(terms, TERM_XOR, value, term_sign_bit(term_width(terms, value)));
}

static bool is_negation(const term_table *terms, term value) {
    const term_node *node = term_at(terms, value);
    uint64_t mask = 0;
    return term_has_constant(terms, node, TERM_XOR, &mask) && mask == term_sign_bit(node->width);
}

static bool is_magnitude(const term_table *terms, term value) {
    const term_node *node = term_at(terms, value);
    uint64_t mask = 0;
    return term_has_constant(terms, node, TERM_AND, &mask) && mask == term_mask(node->width - 1U);
}

/* Negating both operands then leaves fewer negations. */
static bool sheds_negations(const term_table *terms, term first, term second) {
    return (is_negation(terms, first) &&
            (is_negation(terms, second) || term_is_constant(terms, second))) ||
           (is_negation(terms, second) && term_is_constant(terms, first));
}

static term quietened(term_table *terms, term value) {
    float_kind kind = kind_at(terms, value);
    unsigned width = term_width(terms, value);
    if (kind == FLOAT_FROM_INTEGER || float_is_arithmetic(kind))
        return value;
    return term_float_application(terms, float_opcode(FLOAT_MUL, width), value,
                                  term_constant(terms, width, float_power_of_two(0, width)));
}

/* No operation here tells a NaN from its quietened form. */
static term unquietened(const term_table *terms, term value) {
    term operand = term_quietened_operand(terms, value);
    return operand != TERM_NONE ? operand : value;
}

/* An i32 that a float holds without rounding. */
typedef struct {
    term value; /* or TERM_NONE */
    bool is_signed;
} exact_integer;

static bool is_natural(const term_table *terms, exact_integer number) {
    return !number.is_signed || (term_at(terms, number.value)->zeros & term_sign_bit(32)) != 0;
}

static bool fits_single(const term_table *terms, exact_integer number) {
    enum { DIGITS = 24 };
    const term_node *node = term_at(terms, number.value);
    return term_maximum(node) >> DIGITS == 0 ||
           (number.is_signed && node->kind == TERM_SIGN_EXTEND &&
            term_width(terms, node->operands[0]) <= DIGITS);
}

/* The i32 that a float was converted from, whether or not that rounded it. */
static exact_integer source_of(const term_table *terms, term value) {
    const term_node *node = term_at(terms, value);
    if (kind_at(terms, value) != FLOAT_FROM_INTEGER || term_width(terms, node->operands[0]) != 32)
        return (exact_integer){TERM_NONE, false};
    return (exact_integer){node->operands[0],
                           conversion_is_signed(wasm_opcode_describe(term_float_opcode(node)))};
}

static exact_integer integer_in(const term_table *terms, term value) {
    exact_integer found = source_of(terms, value);
    return term_width(terms, value) == 64 || fits_single(terms, found)
               ? found
               : (exact_integer){TERM_NONE, false};
}

static term widened(term_table *terms, exact_integer number) {
    return (number.is_signed ? term_sign_extend : term_zero_extend)(terms, number.value, 64);
}

static term convert(term_table *terms, unsigned width, term source, bool is_signed) {
    term_node node = *term_at(terms, source);
    if (term_maximum(&node) == 1 && node.kind != TERM_CONSTANT) {
        term bit = term_extract(terms, source, 0, 1);
        term one = term_constant(terms, width, float_power_of_two(0, width));
        return term_ite(terms, bit, one, term_constant(terms, width, 0));
    }
    bool is_extension =
        is_signed && node.kind == TERM_SIGN_EXTEND && term_width(terms, node.operands[0]) <= 32;
    if (node.width == 64 && (is_extension || term_maximum(&node) <= UINT32_MAX))
        return convert(terms, width, term_extract(terms, source, 0, 32), is_extension);
    is_signed |= (node.zeros & term_sign_bit(node.width)) != 0;
    return term_float_application(
        terms, float_conversion(FLOAT_FROM_INTEGER, width, node.width, is_signed), source,
        TERM_NONE);
}

/* An f32 that is the same number as an f64, or a NaN that is as canonical; or TERM_NONE. */
static term narrowed(term_table *terms, term value) {
    term_node node = *term_at(terms, value);
    uint64_t single = 0, back = 0;
    if (node.kind == TERM_CONSTANT)
        return fold(OP_F32_DEMOTE_F64, node.bits, 0, &single) &&
                       fold(OP_F64_PROMOTE_F32, single, 0, &back) && back == node.bits
                   ? term_constant(terms, 32, single)
                   : TERM_NONE;
    if (kind_at(terms, value) == FLOAT_PROMOTE)
        return node.operands[0];
    if (is_negation(terms, value) || is_magnitude(terms, value)) {
        term inner = narrowed(terms, node.operands[0]);
        uint32_t opcode = node.kind == TERM_XOR ? OP_F32_NEG : OP_F32_ABS;
        return inner != TERM_NONE ? term_float(terms, opcode, inner, TERM_NONE).value : TERM_NONE;
    }
    exact_integer number = integer_in(terms, value);
    return number.value != TERM_NONE && fits_single(terms, number)
               ? convert(terms, 32, number.value, number.is_signed)
               : TERM_NONE;
}

/* The operation on f32s, if both operands are f64s that are no more than that. */
static term on_singles(term_table *terms, float_kind kind, term first, term second) {
    if (term_width(terms, first) != 64)
        return TERM_NONE;
    term left = narrowed(terms, first);
    term right = left != TERM_NONE && second != TERM_NONE ? narrowed(terms, second) : TERM_NONE;
    return left != TERM_NONE && (right == TERM_NONE) == (second == TERM_NONE)
               ? build(terms, kind, left, right)
               : TERM_NONE;
}

static term order_integers(term_table *terms, float_kind kind, term left, term right,
                           bool is_signed) {
    term_kind less = is_signed ? TERM_LT_S : TERM_LT_U;
    if (kind == FLOAT_EQ)
        return term_equal(terms, left, right);
    return kind == FLOAT_LT ? term_binary(terms, less, left, right)
                            : term_not(terms, term_binary(terms, less, right, left));
}

static term compare_integers(term_table *terms, float_kind kind, exact_integer left,
                             exact_integer right) {
    if (left.is_signed && right.is_signed)
        return order_integers(terms, kind, left.value, right.value, true);
    if (is_natural(terms, left) && is_natural(terms, right))
        return order_integers(terms, kind, left.value, right.value, false);
    term first = widened(terms, left);
    return order_integers(terms, kind, first, widened(terms, right), true);
}

/* `bound` is no NaN. It is rounded to the integer that makes the same comparison. */
static term compare_integer_with(term_table *terms, float_kind kind, exact_integer number,
                                 term bound, bool bound_is_first) {
    unsigned width = term_width(terms, bound);
    uint64_t bits = term_at(terms, bound)->bits, whole = 0, integer = 0;
    bool rounds_up = (kind == FLOAT_LT) != bound_is_first;
    if (!fold(float_opcode(rounds_up ? FLOAT_CEIL : FLOAT_FLOOR, width), bits, 0, &whole) ||
        !fold(float_conversion(FLOAT_TO_INTEGER_SATURATING, width, 64, true), whole, 0, &integer))
        return TERM_NONE;
    bool is_in_range = integer + (number.is_signed ? term_sign_bit(32) : 0) <= UINT32_MAX;
    if (kind == FLOAT_EQ && (whole != bits || !is_in_range))
        return TERM_FALSE;
    if (!is_in_range)
        return ((int64_t)integer < 0) == bound_is_first ? TERM_TRUE : TERM_FALSE;
    term limit = term_constant(terms, 32, integer);
    return order_integers(terms, kind, bound_is_first ? limit : number.value,
                          bound_is_first ? number.value : limit, number.is_signed);
}

/* No f32 lies between the f64 `bound`, which is neither an f32 nor a NaN, and its nearest. */
static term compare_single_with(term_table *terms, float_kind kind, term single, term bound,
                                bool bound_is_first) {
    uint64_t bits = term_at(terms, bound)->bits, nearest = 0, back = 0, is_lower = 0;
    if (!fold(OP_F32_DEMOTE_F64, bits, 0, &nearest) ||
        !fold(OP_F64_PROMOTE_F32, nearest, 0, &back) || !fold(OP_F64_LT, back, bits, &is_lower))
        return TERM_NONE;
    if (kind == FLOAT_EQ)
        return TERM_FALSE;
    term limit = term_constant(terms, 32, nearest);
    return bound_is_first ? build(terms, is_lower ? FLOAT_LT : FLOAT_LE, limit, single)
                          : build(terms, is_lower ? FLOAT_LE : FLOAT_LT, single, limit);
}

static term compare_with_constant(term_table *terms, float_kind kind, term value, term bound,
                                  bool bound_is_first) {
    unsigned width = term_width(terms, value);
    uint64_t bits = term_at(terms, bound)->bits;
    if (float_is_nan(bits, width))
        return TERM_FALSE;
    /* Rounding takes no integer to zero, or past it. */
    exact_integer number = (bits == 0 ? source_of : integer_in)(terms, value);
    if (number.value != TERM_NONE)
        return compare_integer_with(terms, kind, number, bound, bound_is_first);
    term single = width == 64 ? narrowed(terms, value) : TERM_NONE;
    if (single != TERM_NONE && narrowed(terms, bound) == TERM_NONE)
        return compare_single_with(terms, kind, single, bound, bound_is_first);
    if (bits == term_sign_bit(width)) {
        term zero = term_constant(terms, width, 0);
        return build(terms, kind, bound_is_first ? zero : value, bound_is_first ? value : zero);
    }
    if (bits != 0 || !is_magnitude(terms, value))
        return TERM_NONE;
    if (kind == FLOAT_LT && !bound_is_first)
        return TERM_FALSE;
    return kind == FLOAT_EQ || !bound_is_first
               ? build(terms, FLOAT_EQ, operand_of(terms, value, 0), bound)
               : TERM_NONE;
}

static term rewrite_comparison(term_table *terms, float_kind kind, term first, term second) {
    if (first == second && kind != FLOAT_EQ)
        return kind == FLOAT_LT ? TERM_FALSE : build(terms, FLOAT_EQ, first, first);
    if (first == second && kind_at(terms, first) == FLOAT_FROM_INTEGER)
        return TERM_TRUE;
    if (first == second && is_magnitude(terms, first))
        return build(terms, kind, operand_of(terms, first, 0), operand_of(terms, first, 0));
    if (sheds_negations(terms, first, second)) {
        term left = negated(terms, second);
        return build(terms, kind, left, negated(terms, first));
    }
    exact_integer left = integer_in(terms, first), right = integer_in(terms, second);
    if (left.value != TERM_NONE && right.value != TERM_NONE)
        return compare_integers(terms, kind, left, right);
    term found = TERM_NONE;
    if (term_is_constant(terms, second))
        found = compare_with_constant(terms, kind, first, second, false);
    else if (term_is_constant(terms, first))
        found = compare_with_constant(terms, kind, second, first, true);
    return found != TERM_NONE ? found : on_singles(terms, kind, first, second);
}

static term rewrite_truncation(term_table *terms, const wasm_opcode_info *info, term value) {
    unsigned width = number_width(info->result);
    bool is_signed = conversion_is_signed(info);
    float_kind kind = kind_at(terms, value);
    if (kind == FLOAT_TRUNC || kind == FLOAT_PROMOTE) {
        term inner = operand_of(terms, value, 0);
        return term_float_normalized(terms,
                                     float_conversion(FLOAT_TO_INTEGER_SATURATING,
                                                      term_width(terms, inner), width, is_signed),
                                     inner, TERM_NONE);
    }
    exact_integer number = integer_in(terms, value);
    if (number.value == TERM_NONE ||
        !(is_signed ? number.is_signed || width == 64 : is_natural(terms, number)))
        return TERM_NONE;
    return width == 64 ? widened(terms, number) : number.value;
}

static term rewrite_demotion(term_table *terms, term value) {
    term single = narrowed(terms, value);
    if (single != TERM_NONE)
        return quietened(terms, single);
    exact_integer number = integer_in(terms, value);
    if (number.value != TERM_NONE)
        return convert(terms, 32, number.value, number.is_signed);
    float_kind kind = kind_at(terms, value);
    return kind >= FLOAT_SQRT && kind <= FLOAT_DIV
               ? on_singles(terms, kind, operand_of(terms, value, 0), operand_of(terms, value, 1))
               : TERM_NONE;
}

static bool has_exact_reciprocal(uint64_t bits, unsigned width) {
    uint64_t size = float_magnitude(bits, width), unit = (uint64_t)1 << float_fraction_width(width);
    return size % unit == 0 && size != 0 && size < float_infinity(width) - unit;
}

static bool scales_up(uint64_t bits, unsigned width) {
    uint64_t size = float_magnitude(bits, width);
    return size >= float_power_of_two(0, width) && size < float_infinity(width);
}

/* Scaling up by a power of two is exact until it overflows, which a further scaling up keeps. */
static term join_factors(term_table *terms, term value, uint64_t factor) {
    term_node inner = *term_at(terms, value);
    float_kind kind = kind_at(terms, value);
    bool doubles = kind == FLOAT_ADD && inner.operands[0] == inner.operands[1];
    if (!doubles && (kind != FLOAT_MUL || !term_is_constant(terms, inner.operands[1])))
        return TERM_NONE;
    uint64_t power =
        doubles ? float_power_of_two(1, inner.width) : term_at(terms, inner.operands[1])->bits;
    uint64_t product = 0;
    if (!has_exact_reciprocal(power, inner.width) || !scales_up(power, inner.width) ||
        !scales_up(factor, inner.width) ||
        !fold(float_opcode(FLOAT_MUL, inner.width), power, factor, &product) ||
        !scales_up(product, inner.width))
        return TERM_NONE;
    return build(terms, FLOAT_MUL, inner.operands[0], term_constant(terms, inner.width, product));
}

static term rewrite_product(term_table *terms, float_kind kind, term first, term second) {
    unsigned width = term_width(terms, first);
    uint64_t one = float_power_of_two(0, width), sign = term_sign_bit(width);
    if (sheds_negations(terms, first, second)) {
        term left = negated(terms, first);
        return build(terms, kind, left, negated(terms, second));
    }
    if (first == second && is_magnitude(terms, first))
        return build(terms, kind, operand_of(terms, first, 0), operand_of(terms, first, 0));
    if (!term_is_constant(terms, second))
        return TERM_NONE;
    uint64_t factor = term_at(terms, second)->bits;
    if (kind == FLOAT_DIV)
        return has_exact_reciprocal(factor, width)
                   ? build(terms, FLOAT_MUL, first,
                           term_constant(terms, width,
                                         (2 * one - (factor & ~sign)) | (factor & sign)))
                   : TERM_NONE;
    if ((factor & ~sign) == one)
        return quietened(terms, factor == one ? first : negated(terms, first));
    return factor == float_power_of_two(1, width) ? build(terms, FLOAT_ADD, first, first)
                                                  : join_factors(terms, first, factor);
}

/* Whether it is a whole number, an infinity or a NaN. */
static bool is_whole(const term_table *terms, term value, unsigned depth) {
    const term_node *node = term_at(terms, value);
    float_kind kind = kind_at(terms, value);
    if (node->kind == TERM_ITE && depth > 0)
        return is_whole(terms, node->operands[1], depth - 1) &&
               is_whole(terms, node->operands[2], depth - 1);
    return float_rounds_to_whole(kind) || kind == FLOAT_FROM_INTEGER ||
           float_is_nan(node->ones, node->width);
}

/* These give one of their operands or a whole number near it, so an f32 stays one. */
static term rewrite_exact_operation(term_table *terms, float_kind kind, term first, term second) {
    if (first == second || (float_rounds_to_whole(kind) && is_whole(terms, first, 1)))
        return quietened(terms, first);
    term single = on_singles(terms, kind, first, second);
    return single != TERM_NONE ? build(terms, FLOAT_PROMOTE, single, TERM_NONE) : TERM_NONE;
}

static term rewrite(term_table *terms, uint32_t opcode, term first, term second) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    float_kind kind = float_kind_of(opcode);
    if (float_compares(kind))
        return rewrite_comparison(terms, kind, first, second);
    switch (kind) {
    case FLOAT_FROM_INTEGER:
        return convert(terms, number_width(info->result), first, conversion_is_signed(info));
    case FLOAT_TO_INTEGER_SATURATING:
        return rewrite_truncation(terms, info, first);
    case FLOAT_DEMOTE:
        return rewrite_demotion(terms, first);
    case FLOAT_PROMOTE: {
        exact_integer number = integer_in(terms, first);
        return number.value != TERM_NONE ? convert(terms, 64, number.value, number.is_signed)
                                         : TERM_NONE;
    }
    case FLOAT_SUB:
        return build(terms, FLOAT_ADD, first, negated(terms, second));
    case FLOAT_ADD:
        if (first == second)
            return join_factors(terms, first, float_power_of_two(1, term_width(terms, first)));
        /* A converted integer is never -0. */
        return is_number(terms, second, term_sign_bit(term_width(terms, first))) ||
                       (is_number(terms, second, 0) && kind_at(terms, first) == FLOAT_FROM_INTEGER)
                   ? quietened(terms, first)
                   : TERM_NONE;
    case FLOAT_MUL:
    case FLOAT_DIV:
        return rewrite_product(terms, kind, first, second);
    case FLOAT_SQRT:
        return TERM_NONE;
    default:
        return rewrite_exact_operation(terms, kind, first, second);
    }
}

term term_float_normalized(term_table *terms, uint32_t opcode, term first, term second) {
    float_kind kind = float_kind_of(opcode);
    if (kind != FLOAT_FROM_INTEGER) {
        first = unquietened(terms, first);
        second = unquietened(terms, second);
    }
    bool swaps = (kind == FLOAT_ADD || kind == FLOAT_MUL) && term_is_constant(terms, first);
    term simpler = TERM_NONE;
    if (terms->nesting < TERM_NESTING_LIMIT &&
        !(term_is_constant(terms, first) && term_is_constant(terms, second))) {
        terms->nesting++;
        simpler = rewrite(terms, opcode, swaps ? second : first, swaps ? first : second);
        terms->nesting--;
    }
    return simpler != TERM_NONE ? simpler : term_float_application(terms, opcode, first, second);
}
