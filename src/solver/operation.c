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
