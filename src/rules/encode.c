/* Symbolic evaluation. rules/evaluate.c gives the same meanings to concrete values. */
#include "rules/encode.h"

#include "solver/operation.h"

rule_encoding encoding_create(term_table *terms, const rule *encoded, rule_widths widths) {
    return (rule_encoding){terms, encoded, widths,
                           ARENA_ARRAY(terms->memory, rule_term, encoded->expressions.count)};
}

void encoding_bind(rule_encoding *encoding, expression_id input, term value) {
    encoding->entries[input] = (rule_term){value, TERM_FALSE};
}

static term_outcome encode_instruction(const rule_encoding *encoding, const rule_expression *item,
                                       const rule_term operands[3]) {
    term_table *terms = encoding->terms;
    if (item->kind == RULE_SELECT)
        return (term_outcome){term_ite(terms, term_nonzero(terms, operands[2].value),
                                       operands[0].value, operands[1].value),
                              TERM_FALSE};
    const uint8_t *widths = encoding->widths.of;
    bool wide = term_width(terms, operands[0].value) == widths[RULE_I64];
    return term_scaled_operation(terms, (wasm_opcode)rule_opcode(item->kind, wide ? 64 : 32),
                                 operands[0].value, operands[1].value, widths[RULE_I32],
                                 widths[RULE_I64]);
}

static term is_power_of_two(term_table *terms, term value) {
    term rest = term_and(terms, value, term_with_constant(terms, TERM_SUB, value, 1));
    return term_and(terms, term_nonzero(terms, value), term_not(terms, term_nonzero(terms, rest)));
}

static term_outcome encode_function(term_table *terms, const rule_expression *item, uint32_t width,
                                    term operand) {
    term_outcome outcome = {TERM_NONE, TERM_FALSE};
    switch (item->kind) {
    case RULE_LITERAL:
        outcome.value = term_constant(terms, width, item->bits);
        break;
    case RULE_WIDTH:
        outcome.value = term_constant(terms, width, width);
        break;
    case RULE_SIGN_BIT:
        outcome.value = term_constant(terms, width, integer_sign_bit(width));
        break;
    case RULE_NEG:
        outcome.value = term_binary(terms, TERM_SUB, term_constant(terms, width, 0), operand);
        break;
    case RULE_NOT:
        outcome.value = term_not(terms, operand);
        break;
    case RULE_LOG2:
        outcome.value =
            term_with_constant(terms, TERM_XOR, term_unary(terms, TERM_CLZ, operand), width - 1);
        outcome.traps = term_not(terms, term_nonzero(terms, operand));
        break;
    default:
        outcome.value = term_zero_extend(terms, is_power_of_two(terms, operand), width);
    }
    return outcome;
}

/* `all` and `any` reach their second operand only if the first leaves them open. */
static rule_term encode_connective(term_table *terms, uint32_t kind, const rule_term operands[3]) {
    term first = term_nonzero(terms, operands[0].value);
    term second = term_nonzero(terms, operands[1].value);
    term open = kind == RULE_ALL ? first : term_not(terms, first);
    term value = kind == RULE_ALL ? term_and(terms, first, second) : term_or(terms, first, second);
    term late = term_and(terms, open, operands[1].undefined);
    return (rule_term){term_zero_extend(terms, value, term_width(terms, operands[0].value)),
                       term_or(terms, operands[0].undefined, late)};
}

static rule_term encode(rule_encoding *encoding, expression_id expression) {
    term_table *terms = encoding->terms;
    const rule_expression *item = rule_at(encoding->encoded, expression);
    uint32_t width = encoding->widths.of[item->type];
    if (item->kind == RULE_VARIABLE || rule_is_parameter(item->kind))
        return (rule_term){term_variable(terms, width, expression), TERM_FALSE};
    rule_term operands[3] = {0};
    term undefined = TERM_FALSE;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++) {
        operands[i] = encoding_of(encoding, item->operands[i]);
        undefined = term_or(terms, undefined, operands[i].undefined);
    }
    if (item->kind == RULE_ALL || item->kind == RULE_ANY)
        return encode_connective(terms, item->kind, operands);
    term_outcome outcome = rule_is_instruction(item->kind)
                               ? encode_instruction(encoding, item, operands)
                               : encode_function(terms, item, width, operands[0].value);
    return (rule_term){outcome.value, term_or(terms, undefined, outcome.traps)};
}

rule_term encoding_of(rule_encoding *encoding, expression_id expression) {
    if (encoding->entries[expression].value == TERM_NONE)
        encoding->entries[expression] = encode(encoding, expression);
    return encoding->entries[expression];
}

term encoding_holds(rule_encoding *encoding, expression_id condition) {
    if (condition == 0)
        return TERM_TRUE;
    term_table *terms = encoding->terms;
    rule_term encoded = encoding_of(encoding, condition);
    term value = term_nonzero(terms, encoded.value);
    return term_and(terms, value, term_not(terms, encoded.undefined));
}

static term contradicts(term_table *terms, uint32_t kind, term fact, term value) {
    switch (kind) {
    case RULE_ZEROS:
        return term_nonzero(terms, term_and(terms, value, fact));
    case RULE_ONES:
        return term_nonzero(terms, term_and(terms, term_not(terms, value), fact));
    case RULE_MIN_U:
        return term_binary(terms, TERM_LT_U, value, fact);
    case RULE_MAX_U:
        return term_binary(terms, TERM_LT_U, fact, value);
    case RULE_MIN_S:
        return term_binary(terms, TERM_LT_S, value, fact);
    default:
        return term_binary(terms, TERM_LT_S, fact, value);
    }
}

term encoding_admitted(rule_encoding *encoding) {
    term_table *terms = encoding->terms;
    term contradicted = TERM_FALSE;
    for (expression_id fact = 1; fact < encoding->encoded->expressions.count; fact++) {
        const rule_expression *item = rule_at(encoding->encoded, fact);
        if (!rule_is_fact(item->kind))
            continue;
        term bound = encoding_of(encoding, fact).value;
        term value = encoding_of(encoding, item->operands[0]).value;
        contradicted = term_or(terms, contradicted, contradicts(terms, item->kind, bound, value));
    }
    return term_not(terms, contradicted);
}

static term constants_undefined(rule_encoding *encoding, expression_id expression) {
    const rule_expression *item = rule_at(encoding->encoded, expression);
    if (item->constant)
        return encoding_of(encoding, expression).undefined;
    term undefined = TERM_FALSE;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
        undefined =
            term_or(encoding->terms, undefined, constants_undefined(encoding, item->operands[i]));
    return undefined;
}

term encoding_matches(rule_encoding *encoding) {
    return term_not(encoding->terms, constants_undefined(encoding, encoding->encoded->pattern));
}

term encoding_builds(rule_encoding *encoding) {
    return term_not(encoding->terms, constants_undefined(encoding, encoding->encoded->result));
}

static term visible_part(rule_encoding *encoding, term value) {
    const rule *encoded = encoding->encoded;
    if (encoded->context == CONTEXT_CONDITION)
        return term_nonzero(encoding->terms, value);
    if (encoded->context == CONTEXT_DEMANDED)
        return term_and(encoding->terms, value, encoding_of(encoding, encoded->demanded).value);
    return value;
}

term encoding_preserves(rule_encoding *encoding) {
    term_table *terms = encoding->terms;
    rule_term before = encoding_of(encoding, encoding->encoded->pattern);
    rule_term after = encoding_of(encoding, encoding->encoded->result);
    term expected = visible_part(encoding, before.value);
    term agrees = term_equal(terms, expected, visible_part(encoding, after.value));
    term same_trap = term_equal(terms, before.undefined, after.undefined);
    term same = term_and(terms, same_trap, term_or(terms, before.undefined, agrees));
    return term_and(terms, encoding_builds(encoding), same);
}

void encoding_read_model(rule_encoding *encoding, const term_model *model, uint64_t *inputs) {
    for (expression_id input = 1; input < encoding->encoded->expressions.count; input++) {
        uint32_t kind = rule_at(encoding->encoded, input)->kind;
        if (kind == RULE_VARIABLE || rule_is_parameter(kind))
            inputs[input] =
                term_evaluate(encoding->terms, model, encoding_of(encoding, input).value);
    }
}
