/* SMT-LIB has one NaN, and leaves open its bits, the minimum of two zeros, and an integer that is
 * out of range. So each of those cases is decided here, before the theory is asked.
 *
 * No call has two arguments that make terms: their order would be the compiler's choice, and Z3's
 * effort depends on it. */
#include "solver/z3_floats.h"

#include "wasm/floats.h"

typedef struct {
    Z3_context z3;
    const wasm_opcode_info *info;
    float_kind kind;
    unsigned from, to; /* the widths of the operands and of the result */
    const Z3_ast *bits;
    Z3_ast reals[2];
} float_call;

static Z3_sort real_sort(Z3_context z3, unsigned width) {
    return width == 32 ? Z3_mk_fpa_sort_32(z3) : Z3_mk_fpa_sort_64(z3);
}

static Z3_ast number(Z3_context z3, unsigned width, uint64_t value) {
    return Z3_mk_unsigned_int64(z3, value, Z3_mk_bv_sort(z3, width));
}

static Z3_ast real_of(Z3_context z3, unsigned width, Z3_ast bits) {
    return Z3_mk_fpa_to_fp_bv(z3, bits, real_sort(z3, width));
}

static Z3_ast choose_number(Z3_context z3, Z3_ast condition, unsigned width, uint64_t if_true,
                            Z3_ast if_false) {
    return Z3_mk_ite(z3, condition, number(z3, width, if_true), if_false);
}

static Z3_ast compare(const float_call *call) {
    Z3_ast holds =
        (call->kind == FLOAT_EQ   ? Z3_mk_fpa_eq
         : call->kind == FLOAT_LT ? Z3_mk_fpa_lt
                                  : Z3_mk_fpa_leq)(call->z3, call->reals[0], call->reals[1]);
    return choose_number(call->z3, holds, 1, 1, number(call->z3, 1, 0));
}

/* Whole by a shift of the significand, which is far smaller than the theory's conversion. */
static Z3_ast truncate_magnitude(const float_call *call) {
    Z3_context z3 = call->z3;
    unsigned fraction = float_fraction_width(call->from);
    Z3_ast digits = Z3_mk_extract(z3, fraction - 1, 0, call->bits[0]);
    digits = Z3_mk_concat(z3, number(z3, 1, 1), digits);
    digits = Z3_mk_concat(z3, digits, number(z3, 63 - fraction, 0));
    Z3_ast exponent = Z3_mk_extract(z3, call->from - 2, fraction, call->bits[0]);
    exponent = Z3_mk_zero_ext(z3, 64 - (call->from - 1 - fraction), exponent);
    Z3_ast count =
        Z3_mk_bvsub(z3, number(z3, 64, float_power_of_two(63, call->from) >> fraction), exponent);
    return Z3_mk_extract(z3, call->to - 1, 0, Z3_mk_bvlshr(z3, digits, count));
}

static Z3_ast to_integer(const float_call *call) {
    Z3_context z3 = call->z3;
    bool is_signed = conversion_is_signed(call->info);
    unsigned digits = call->to - is_signed;
    Z3_ast size = Z3_mk_extract(z3, call->from - 2, 0, call->bits[0]);
    Z3_ast is_large = Z3_mk_bvuge(
        z3, size, number(z3, call->from - 1, float_power_of_two((int32_t)digits, call->from)));
    Z3_ast whole = truncate_magnitude(call);
    Z3_ast positive = choose_number(z3, is_large, call->to, integer_mask(digits), whole);
    Z3_ast negative = is_signed ? choose_number(z3, is_large, call->to, integer_sign_bit(call->to),
                                                Z3_mk_bvneg(z3, whole))
                                : number(z3, call->to, 0);
    Z3_ast value = Z3_mk_ite(z3, Z3_mk_fpa_is_negative(z3, call->reals[0]), negative, positive);
    return choose_number(z3, Z3_mk_fpa_is_nan(z3, call->reals[0]), call->to, 0, value);
}

static Z3_ast from_integer(const float_call *call) {
    Z3_context z3 = call->z3;
    Z3_ast mode = Z3_mk_fpa_rne(z3);
    Z3_ast real =
        (conversion_is_signed(call->info) ? Z3_mk_fpa_to_fp_signed : Z3_mk_fpa_to_fp_unsigned)(
            z3, mode, call->bits[0], real_sort(z3, call->to));
    return Z3_mk_fpa_to_ieee_bv(z3, real);
}

/* Of two equal operands, only zeros can differ, and then in their signs. */
static Z3_ast extremum(const float_call *call) {
    Z3_context z3 = call->z3;
    bool is_min = call->kind == FLOAT_MIN;
    Z3_ast tie = (is_min ? Z3_mk_bvor : Z3_mk_bvand)(z3, call->bits[0], call->bits[1]);
    Z3_ast unequal = Z3_mk_ite(z3, Z3_mk_fpa_lt(z3, call->reals[0], call->reals[1]),
                               call->bits[!is_min], call->bits[is_min]);
    Z3_ast bits = Z3_mk_ite(z3, Z3_mk_fpa_eq(z3, call->reals[0], call->reals[1]), tie, unequal);
    for (unsigned index = 0; index < 2; index++)
        bits = Z3_mk_ite(z3, Z3_mk_fpa_is_nan(z3, call->reals[index]), call->bits[index], bits);
    return real_of(z3, call->to, bits);
}

static Z3_ast compute(const float_call *call) {
    static Z3_ast (*const roundings[])(Z3_context) = {[FLOAT_CEIL] = Z3_mk_fpa_rtp,
                                                      [FLOAT_FLOOR] = Z3_mk_fpa_rtn,
                                                      [FLOAT_TRUNC] = Z3_mk_fpa_rtz,
                                                      [FLOAT_NEAREST] = Z3_mk_fpa_rne};
    static Z3_ast (*const binaries[])(Z3_context, Z3_ast, Z3_ast,
                                      Z3_ast) = {[FLOAT_ADD] = Z3_mk_fpa_add,
                                                 [FLOAT_SUB] = Z3_mk_fpa_sub,
                                                 [FLOAT_MUL] = Z3_mk_fpa_mul,
                                                 [FLOAT_DIV] = Z3_mk_fpa_div};
    Z3_context z3 = call->z3;
    if (float_rounds_to_whole(call->kind))
        return Z3_mk_fpa_round_to_integral(z3, roundings[call->kind](z3), call->reals[0]);
    if (call->kind == FLOAT_MIN || call->kind == FLOAT_MAX)
        return extremum(call);
    Z3_ast mode = Z3_mk_fpa_rne(z3);
    if (call->kind == FLOAT_SQRT)
        return Z3_mk_fpa_sqrt(z3, mode, call->reals[0]);
    if (call->kind == FLOAT_DEMOTE || call->kind == FLOAT_PROMOTE)
        return Z3_mk_fpa_to_fp_float(z3, mode, call->reals[0], real_sort(z3, call->to));
    return binaries[call->kind](z3, mode, call->reals[0], call->reals[1]);
}

static Z3_ast widest_nan(const float_call *call) {
    Z3_context z3 = call->z3;
    Z3_ast nan = number(z3, call->to, float_canonical_nan(call->to));
    Z3_ast canonical = number(z3, call->from - 1, float_canonical_nan(call->from));
    for (unsigned index = 0; index < call->info->operand_count; index++) {
        Z3_ast size = Z3_mk_extract(z3, call->from - 2, 0, call->bits[index]);
        Z3_ast is_other = Z3_mk_not(z3, Z3_mk_eq(z3, size, canonical));
        Z3_ast both[] = {is_other, Z3_mk_fpa_is_nan(z3, call->reals[index])};
        nan = choose_number(z3, Z3_mk_and(z3, 2, both), call->to, integer_mask(call->to - 1), nan);
    }
    return nan;
}

Z3_ast z3_float_operation(Z3_context z3, uint32_t opcode, const Z3_ast *operands) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    float_call call = {.z3 = z3,
                       .info = info,
                       .kind = float_kind_of(opcode),
                       .from = number_width(info->operands[0]),
                       .to = number_width(info->result),
                       .bits = operands};
    if (call.kind == FLOAT_FROM_INTEGER)
        return from_integer(&call);
    for (unsigned index = 0; index < info->operand_count; index++)
        call.reals[index] = real_of(z3, call.from, operands[index]);
    if (float_compares(call.kind))
        return compare(&call);
    if (call.kind == FLOAT_TO_INTEGER_SATURATING)
        return to_integer(&call);
    Z3_ast real = compute(&call);
    Z3_ast is_nan = Z3_mk_fpa_is_nan(z3, real);
    Z3_ast nan = widest_nan(&call);
    return Z3_mk_ite(z3, is_nan, nan, Z3_mk_fpa_to_ieee_bv(z3, real));
}

Z3_solver z3_float_solver(Z3_context z3) {
    return Z3_mk_solver_for_logic(z3, Z3_mk_string_symbol(z3, "QF_FPBV"));
}
