/* Concrete evaluation. rules/encode.c gives the same meanings to the solver. */
#include "rules/evaluate.h"

/* The operators that are no integer_kind and always defined. The caller truncates the result. */
static uint64_t compute_total(const rule_expression *expression, uint32_t word, uint32_t width,
                              const uint64_t operands[3]) {
    uint64_t first = operands[0];
    switch (expression->kind) {
    case RULE_EXTEND8_S:
        return (uint64_t)integer_signed(first, word / 4);
    case RULE_EXTEND16_S:
        return (uint64_t)integer_signed(first, word / 2);
    case RULE_EXTEND32_S:
    case RULE_EXTEND_I32_S:
        return (uint64_t)integer_signed(first, word);
    case RULE_SELECT:
        return operands[2] != 0 ? first : operands[1];
    case RULE_LITERAL:
        return expression->bits;
    case RULE_WIDTH:
        return width;
    case RULE_SIGN_BIT:
        return integer_sign_bit(width);
    case RULE_NEG:
        return 0 - first;
    case RULE_NOT:
        return ~first;
    case RULE_IS_POWER_OF_2:
        return first != 0 && (first & (first - 1)) == 0;
    case RULE_ALL:
        return first != 0 && operands[1] != 0;
    case RULE_ANY:
        return first != 0 || operands[1] != 0;
    default: /* the wrap and the zero extension */
        return first;
    }
}

bool rule_compute(const rule *owner, const rule_widths *widths, const rule_expression *expression,
                  const uint64_t operands[3], uint64_t *value) {
    uint8_t width = widths->of[expression->type];
    if (expression->kind <= INTEGER_ROTR) {
        integer_operation operation = {
            .kind = expression->kind,
            .width = widths->of[rule_at(owner, expression->operands[0])->type],
            .result_width = width,
        };
        return integer_evaluate(operation, operands[0], operands[1], value);
    }
    if (expression->kind == RULE_LOG2) {
        *value = integer_length(operands[0] >> 1);
        return operands[0] != 0;
    }
    *value = compute_total(expression, widths->of[RULE_I32], width, operands) & integer_mask(width);
    return true;
}

static bool is_normal_power_of_two(uint64_t bits, uint32_t width) {
    return bits != 0 && bits < float_infinity(width) &&
           (bits & integer_mask(float_fraction_width(width))) == 0;
}

static bool compute_bits(const rule *owner, const rule_widths *widths, const rule_expression *item,
                         const wasm_bits operands[3], wasm_bits *value) {
    uint32_t operand_type = rule_at(owner, item->operands[0])->type;
    const uint64_t lows[] = {operands[0].halves[0], operands[1].halves[0], operands[2].halves[0]};
    *value = (wasm_bits){0};
    if (rule_has_opcode(item->kind)) {
        wasm_evaluation outcome = numeric_evaluate((uint32_t)item->bits, operands, value);
        return outcome == EVALUATION_VALUE || (outcome == EVALUATION_NAN && !item->constant);
    }
    if (item->kind == RULE_SELECT)
        *value = operands[lows[2] == 0];
    else if (item->kind == RULE_VECTOR)
        *value = (wasm_bits){{lows[0], lows[1]}};
    else if (item->type == RULE_V128)
        *value = (wasm_bits){{item->bits, item->bits}};
    else if (item->kind == RULE_IS_POWER_OF_2 && !rule_type_is_integer(operand_type))
        value->halves[0] = is_normal_power_of_two(lows[0], widths->of[operand_type]);
    else
        return rule_compute(owner, widths, item, lows, &value->halves[0]);
    return true;
}

bool rule_evaluate_bits(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                        expression_id expression, wasm_bits *value) {
    const rule_expression *item = rule_at(owner, expression);
    if (item->kind == RULE_VARIABLE || rule_is_parameter(item->kind)) {
        *value = rule_input(owner, inputs, expression);
        return true;
    }
    wasm_bits operands[3] = {0};
    for (uint32_t i = 0; i < 3 && item->operands[i] != 0; i++) {
        if (!rule_evaluate_bits(owner, widths, inputs, item->operands[i], &operands[i]))
            return false;
        if (item->kind == (operands[i].halves[0] == 0 ? RULE_ALL : RULE_ANY))
            break;
    }
    return compute_bits(owner, widths, item, operands, value);
}

bool rule_evaluate(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                   expression_id expression, uint64_t *value) {
    if (owner->is_numeric) {
        wasm_bits bits = {0};
        bool is_defined = rule_evaluate_bits(owner, widths, inputs, expression, &bits);
        *value = bits.halves[0];
        return is_defined;
    }
    const rule_expression *item = rule_at(owner, expression);
    if (item->kind == RULE_VARIABLE || rule_is_parameter(item->kind)) {
        *value = inputs[expression];
        return true;
    }
    uint64_t operands[3] = {0};
    for (uint32_t i = 0; i < 3 && item->operands[i] != 0; i++) {
        if (!rule_evaluate(owner, widths, inputs, item->operands[i], &operands[i]))
            return false;
        if (item->kind == (operands[i] == 0 ? RULE_ALL : RULE_ANY))
            break;
    }
    return rule_compute(owner, widths, item, operands, value);
}

bool rule_holds(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                expression_id condition) {
    uint64_t value = 0;
    return condition == 0 ||
           (rule_evaluate(owner, widths, inputs, condition, &value) && value != 0);
}

bool rule_constants_defined(const rule *owner, const rule_widths *widths, const uint64_t *inputs,
                            expression_id side) {
    const rule_expression *item = rule_at(owner, side);
    uint64_t value = 0;
    if (item->constant)
        return rule_evaluate(owner, widths, inputs, side, &value);
    uint32_t arity = rule_operators[item->kind].arity;
    for (uint32_t i = 0; i < arity; i++)
        if (!rule_constants_defined(owner, widths, inputs, item->operands[i]))
            return false;
    wasm_bits immediate = {0};
    return !rule_has_immediate(item) ||
           (rule_evaluate_bits(owner, widths, inputs, item->operands[arity - 1], &immediate) &&
            numeric_immediate_is_valid((uint32_t)item->bits, immediate));
}
