/* One table says how each integer instruction is made from terms. */
#include "solver/operation.h"

#include "solver/node.h"

typedef enum {
    FORM_NONE,
    FORM_UNARY,
    FORM_BINARY,
    FORM_DIVISION,
    FORM_SHIFT,
    FORM_ROTATE, /* `kind` is the shift in the direction of the rotation */
    FORM_COMPARISON,
    FORM_IS_ZERO,
    FORM_WRAP,
    FORM_WIDEN,
    FORM_EXTEND_PART, /* sign-extends the low `quarters` of an i32's width */
} operation_form;

typedef struct {
    operation_form form;
    term_kind kind;
    bool swaps, negates;
    uint8_t quarters;
} recipe;

#define BOTH(name, ...) \
    [OP_I32_##name] = {.form = __VA_ARGS__}, [OP_I64_##name] = {.form = __VA_ARGS__}

static const recipe recipes[WASM_OPCODE_COUNT] = {
    BOTH(CLZ, FORM_UNARY, TERM_CLZ),
    BOTH(CTZ, FORM_UNARY, TERM_CTZ),
    BOTH(POPCNT, FORM_UNARY, TERM_POPCNT),
    BOTH(ADD, FORM_BINARY, TERM_ADD),
    BOTH(SUB, FORM_BINARY, TERM_SUB),
    BOTH(MUL, FORM_BINARY, TERM_MUL),
    BOTH(AND, FORM_BINARY, TERM_AND),
    BOTH(OR, FORM_BINARY, TERM_OR),
    BOTH(XOR, FORM_BINARY, TERM_XOR),
    BOTH(DIV_U, FORM_DIVISION, TERM_DIV_U),
    BOTH(DIV_S, FORM_DIVISION, TERM_DIV_S),
    BOTH(REM_U, FORM_DIVISION, TERM_REM_U),
    BOTH(REM_S, FORM_DIVISION, TERM_REM_S),
    BOTH(SHL, FORM_SHIFT, TERM_SHL),
    BOTH(SHR_U, FORM_SHIFT, TERM_SHR_U),
    BOTH(SHR_S, FORM_SHIFT, TERM_SHR_S),
    BOTH(ROTL, FORM_ROTATE, TERM_SHL),
    BOTH(ROTR, FORM_ROTATE, TERM_SHR_U),
    BOTH(EQZ, FORM_IS_ZERO),
    BOTH(EQ, FORM_COMPARISON, TERM_EQ),
    BOTH(NE, FORM_COMPARISON, TERM_EQ, .negates = true),
    BOTH(LT_U, FORM_COMPARISON, TERM_LT_U),
    BOTH(LT_S, FORM_COMPARISON, TERM_LT_S),
    BOTH(GT_U, FORM_COMPARISON, TERM_LT_U, .swaps = true),
    BOTH(GT_S, FORM_COMPARISON, TERM_LT_S, .swaps = true),
    BOTH(GE_U, FORM_COMPARISON, TERM_LT_U, .negates = true),
    BOTH(GE_S, FORM_COMPARISON, TERM_LT_S, .negates = true),
    BOTH(LE_U, FORM_COMPARISON, TERM_LT_U, .swaps = true, .negates = true),
    BOTH(LE_S, FORM_COMPARISON, TERM_LT_S, .swaps = true, .negates = true),
    BOTH(EXTEND8_S, FORM_EXTEND_PART, .quarters = 1),
    BOTH(EXTEND16_S, FORM_EXTEND_PART, .quarters = 2),
    [OP_I64_EXTEND32_S] = {.form = FORM_EXTEND_PART, .quarters = 4},
    [OP_I32_WRAP_I64] = {.form = FORM_WRAP},
    [OP_I64_EXTEND_I32_U] = {.form = FORM_WIDEN, .kind = TERM_ZERO_EXTEND},
    [OP_I64_EXTEND_I32_S] = {.form = FORM_WIDEN, .kind = TERM_SIGN_EXTEND},
};

static term shift_count(term_table *terms, term count) {
    return term_with_constant(terms, TERM_REM_U, count, term_width(terms, count));
}

static term rotate(term_table *terms, term_kind direction, term value, term count) {
    unsigned width = term_width(terms, value);
    term forward = shift_count(terms, count);
    term backward = term_binary(terms, TERM_SUB, term_constant(terms, width, width), forward);
    term raised = term_binary(terms, TERM_SHL, value, direction == TERM_SHL ? forward : backward);
    term lowered =
        term_binary(terms, TERM_SHR_U, value, direction == TERM_SHL ? backward : forward);
    return term_or(terms, raised, lowered);
}

static term division_traps(term_table *terms, term_kind kind, term left, term right) {
    term by_zero = term_with_constant(terms, TERM_EQ, right, 0);
    if (kind != TERM_DIV_S)
        return by_zero;
    term by_minus_one = term_with_constant(terms, TERM_EQ, right, UINT64_MAX);
    if (by_minus_one == TERM_FALSE)
        return by_zero;
    term smallest =
        term_with_constant(terms, TERM_EQ, left, term_sign_bit(term_width(terms, left)));
    return term_or(terms, by_zero, term_and(terms, smallest, by_minus_one));
}

static term follow(term_table *terms, const recipe *how, term left, term right, unsigned i32_width,
                   unsigned i64_width) {
    switch (how->form) {
    case FORM_UNARY:
        return term_unary(terms, how->kind, left);
    case FORM_BINARY:
    case FORM_DIVISION:
        return term_binary(terms, how->kind, left, right);
    case FORM_SHIFT:
        return term_binary(terms, how->kind, left, shift_count(terms, right));
    case FORM_ROTATE:
        return rotate(terms, how->kind, left, right);
    case FORM_COMPARISON: {
        term holds = how->swaps ? term_binary(terms, how->kind, right, left)
                                : term_binary(terms, how->kind, left, right);
        return term_zero_extend(terms, how->negates ? term_not(terms, holds) : holds, i32_width);
    }
    case FORM_IS_ZERO:
        return term_zero_extend(terms, term_with_constant(terms, TERM_EQ, left, 0), i32_width);
    case FORM_WRAP:
        return term_extract(terms, left, 0, i32_width);
    case FORM_WIDEN:
        return how->kind == TERM_ZERO_EXTEND ? term_zero_extend(terms, left, i64_width)
                                             : term_sign_extend(terms, left, i64_width);
    case FORM_EXTEND_PART: {
        term part = term_extract(terms, left, 0, (i32_width * how->quarters + 3) / 4);
        return term_sign_extend(terms, part, term_width(terms, left));
    }
    case FORM_NONE:
        break;
    }
    return TERM_NONE;
}

term_outcome term_scaled_operation(term_table *terms, wasm_opcode opcode, term left, term right,
                                   unsigned i32_width, unsigned i64_width) {
    if (opcode >= WASM_OPCODE_COUNT)
        return (term_outcome){TERM_NONE, TERM_FALSE};
    const recipe *how = &recipes[opcode];
    term value = follow(terms, how, left, right, i32_width, i64_width);
    return (term_outcome){value, how->form == FORM_DIVISION
                                     ? division_traps(terms, how->kind, left, right)
                                     : TERM_FALSE};
}

term_outcome term_operation(term_table *terms, wasm_opcode opcode, term left, term right) {
    return term_scaled_operation(terms, opcode, left, right, 32, 64);
}

static term low_word(term_table *terms, term value) {
    return term_with_constant(terms, TERM_AND, value, UINT32_MAX);
}

static term high_word(term_table *terms, term value) {
    return term_with_constant(terms, TERM_SHR_U, value, 32);
}

static term multiply_add(term_table *terms, term left, term right, term addend) {
    return term_binary(terms, TERM_ADD, term_binary(terms, TERM_MUL, left, right), addend);
}

/* Long multiplication on 32-bit digits, in which no step overflows. */
static term unsigned_high_product(term_table *terms, term left, term right) {
    const term lows[2] = {low_word(terms, left), low_word(terms, right)};
    const term highs[2] = {high_word(terms, left), high_word(terms, right)};
    term carry = high_word(terms, term_binary(terms, TERM_MUL, lows[0], lows[1]));
    term first = multiply_add(terms, highs[0], lows[1], carry);
    term second = multiply_add(terms, lows[0], highs[1], low_word(terms, first));
    term high = multiply_add(terms, highs[0], highs[1], high_word(terms, first));
    return term_binary(terms, TERM_ADD, high, high_word(terms, second));
}

/* A negative factor is 2^64 less than its bits say, which takes the other off the high half. */
static term high_product(term_table *terms, const term *operands, bool is_signed) {
    unsigned older = operands[1] < operands[0]; /* so that either order gives one term */
    const term factors[2] = {operands[older], operands[!older]};
    term high = unsigned_high_product(terms, factors[0], factors[1]);
    for (unsigned which = 0; is_signed && which < 2; which++) {
        term sign = term_with_constant(terms, TERM_SHR_S, factors[which], 63);
        high = term_binary(terms, TERM_SUB, high, term_and(terms, sign, factors[!which]));
    }
    return high;
}

void term_wide_operation(term_table *terms, wasm_opcode opcode, const term *operands,
                         term results[2]) {
    if (opcode == OP_I64_MUL_WIDE_S || opcode == OP_I64_MUL_WIDE_U) {
        results[0] = term_binary(terms, TERM_MUL, operands[0], operands[1]);
        results[1] = high_product(terms, operands, opcode == OP_I64_MUL_WIDE_S);
        return;
    }
    term_kind kind = opcode == OP_I64_ADD128 ? TERM_ADD : TERM_SUB;
    term low = term_binary(terms, kind, operands[0], operands[2]);
    term carries = kind == TERM_ADD ? term_binary(terms, TERM_LT_U, low, operands[0])
                                    : term_binary(terms, TERM_LT_U, operands[0], operands[2]);
    term high = term_binary(terms, kind, operands[1], operands[3]);
    results[0] = low;
    results[1] = term_binary(terms, kind, high, term_zero_extend(terms, carries, 64));
}
