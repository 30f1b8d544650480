/* Symbolic evaluation. rules/evaluate.c gives the same meanings to concrete values. */
#include "rules/encode.h"

#include "rules/nans.h"
#include "solver/floats.h"

rule_encoding encoding_create(term_table *terms, const rule *encoded, rule_widths widths) {
    uint32_t count = encoded->expressions.count;
    rule_encoding encoding = {.terms = terms,
                              .encoded = encoded,
                              .widths = widths,
                              .entries = ARENA_ARRAY(terms->memory, rule_term, count)};
    if (!encoded->is_numeric)
        return encoding;
    encoding.widest = ARENA_ARRAY(terms->memory, term_bits, count);
    for (unsigned side = 0; side < 2; side++) {
        encoding.exposures[side] = ARENA_ARRAY(terms->memory, uint8_t, count);
        rule_find_exposures(encoded, side == 0 ? encoded->pattern : encoded->result,
                            encoding.exposures[side]);
    }
    return encoding;
}

void encoding_bind(rule_encoding *encoding, expression_id input, term value) {
    encoding->entries[input] = (rule_term){value, TERM_FALSE, TERM_NONE};
}

static term_bits bits_of(rule_term encoded) {
    return (term_bits){{encoded.value, encoded.high}};
}

/* One instruction, while its NaNs are being given their bits. */
typedef struct {
    rule_encoding *encoding;
    expression_id expression;
    term is_open; /* a condition: it is a constant, and has such a NaN */
} nan_chooser;

/* The widest NaN allows the most of the arithmetic that uses it, so where that is all that counts,
 * it is the pattern's best choice and the result's worst. But an instruction that both sides have
 * stays in the code, and its NaN is not the proof's to choose. */
static term finish_arithmetic(void *state, term widest) {
    nan_chooser *chooser = state;
    rule_encoding *encoding = chooser->encoding;
    term_table *terms = encoding->terms;
    if (rule_at(encoding->encoded, chooser->expression)->constant) {
        chooser->is_open = term_or(terms, chooser->is_open, term_is_nan(terms, widest));
        return widest;
    }
    nan_exposure before = encoding->exposures[0][chooser->expression];
    nan_exposure after = encoding->exposures[1][chooser->expression];
    bool is_shared = before != NAN_UNREACHED && after != NAN_UNREACHED;
    if ((before > after ? before : after) < (is_shared ? NAN_CLASSIFIED : NAN_SEEN))
        return widest;
    term choice = term_fresh(terms, term_width(terms, widest));
    term value = term_choose_nan(terms, widest, choice);
    if (after == NAN_UNREACHED)
        VECTOR_PUSH(terms->memory, &encoding->choices, (nan_choice){value, choice});
    return value;
}

static rule_term encode_numeric(rule_encoding *encoding, expression_id expression,
                                const rule_term operands[3]) {
    term_table *terms = encoding->terms;
    const rule_expression *item = rule_at(encoding->encoded, expression);
    uint32_t opcode = (uint32_t)item->bits;
    nan_chooser chooser = {encoding, expression, TERM_FALSE};
    if (float_kind_of(opcode) != FLOAT_NONE) {
        term_outcome outcome = term_float(terms, opcode, operands[0].value, operands[1].value);
        encoding->widest[expression].halves[0] = outcome.value;
        if (rule_is_arithmetic(item))
            outcome.value = finish_arithmetic(&chooser, outcome.value);
        return (rule_term){outcome.value, term_or(terms, outcome.traps, chooser.is_open),
                           TERM_NONE};
    }
    const term_bits listed[] = {bits_of(operands[0]), bits_of(operands[1]), bits_of(operands[2])};
    term_bits value = term_lanes(
        &(lane_model){.terms = terms, .finish_arithmetic = finish_arithmetic, .state = &chooser},
        opcode, listed);
    if (rule_is_arithmetic(item))
        encoding->widest[expression] = term_lanes(&(lane_model){.terms = terms}, opcode, listed);
    term is_valid = rule_has_immediate(item)
                        ? term_immediate_is_valid(terms, opcode, listed[numeric_arity(opcode) - 1])
                        : TERM_TRUE;
    return (rule_term){value.halves[0], term_or(terms, chooser.is_open, term_not(terms, is_valid)),
                       value.halves[1]};
}

/* Any vector but an instruction of SIMD. */
static rule_term encode_vector(term_table *terms, const rule_expression *item,
                               const rule_term operands[3]) {
    if (item->kind == RULE_VECTOR)
        return (rule_term){operands[0].value, TERM_FALSE, operands[1].value};
    if (item->kind == RULE_LITERAL) {
        term half = term_constant(terms, 64, item->bits);
        return (rule_term){half, TERM_FALSE, half};
    }
    term condition = term_nonzero(terms, operands[2].value);
    term low = term_ite(terms, condition, operands[0].value, operands[1].value);
    return (rule_term){low, TERM_FALSE,
                       term_ite(terms, condition, operands[0].high, operands[1].high)};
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
    term has_no_other = term_not(terms, term_nonzero(terms, rest));
    return term_and(terms, term_nonzero(terms, value), has_no_other);
}

static term is_normal_power_of_two(term_table *terms, term value) {
    unsigned width = term_width(terms, value);
    term is_round = term_with_constant(
        terms, TERM_EQ, term_extract(terms, value, 0, float_fraction_width(width)), 0);
    term is_finite = term_with_constant(terms, TERM_LT_U, value, float_infinity(width));
    term is_both = term_and(terms, is_round, is_finite);
    return term_and(terms, is_both, term_nonzero(terms, value));
}

static term_outcome encode_function(const rule_encoding *encoding, const rule_expression *item,
                                    term operand) {
    term_table *terms = encoding->terms;
    uint32_t width = encoding->widths.of[item->type];
    bool takes_integer = rule_type_is_integer(rule_at(encoding->encoded, item->operands[0])->type);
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
        outcome.value = term_zero_extend(
            terms, (takes_integer ? is_power_of_two : is_normal_power_of_two)(terms, operand),
            width);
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
                       term_or(terms, operands[0].undefined, late), TERM_NONE};
}

static rule_term encode_input(const rule_encoding *encoding, expression_id input) {
    term_table *terms = encoding->terms;
    uint32_t type = rule_at(encoding->encoded, input)->type;
    if (type != RULE_V128)
        return (rule_term){term_variable(terms, encoding->widths.of[type], input), TERM_FALSE,
                           TERM_NONE};
    term low = term_variable(terms, 64, input);
    return (rule_term){low, TERM_FALSE,
                       term_variable(terms, 64, encoding->encoded->expressions.count + input)};
}

static rule_term encode(rule_encoding *encoding, expression_id expression) {
    term_table *terms = encoding->terms;
    const rule_expression *item = rule_at(encoding->encoded, expression);
    if (item->kind == RULE_VARIABLE || rule_is_parameter(item->kind))
        return encode_input(encoding, expression);
    rule_term operands[3] = {0};
    term undefined = TERM_FALSE;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++) {
        operands[i] = encoding_of(encoding, item->operands[i]);
        undefined = term_or(terms, undefined, operands[i].undefined);
    }
    if (item->kind == RULE_ALL || item->kind == RULE_ANY)
        return encode_connective(terms, item->kind, operands);
    if (rule_has_opcode(item->kind) || item->type == RULE_V128) {
        rule_term encoded = rule_has_opcode(item->kind)
                                ? encode_numeric(encoding, expression, operands)
                                : encode_vector(terms, item, operands);
        encoded.undefined = term_or(terms, undefined, encoded.undefined);
        return encoded;
    }
    term_outcome outcome = rule_is_instruction(item->kind)
                               ? encode_instruction(encoding, item, operands)
                               : encode_function(encoding, item, operands[0].value);
    return (rule_term){outcome.value, term_or(terms, undefined, outcome.traps), TERM_NONE};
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
    if (!rule_has_immediate(item))
        return undefined;
    rule_term immediate =
        encoding_of(encoding, item->operands[rule_operators[item->kind].arity - 1]);
    term is_valid =
        term_immediate_is_valid(encoding->terms, (uint32_t)item->bits, bits_of(immediate));
    return term_or(encoding->terms, undefined, term_not(encoding->terms, is_valid));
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

/* Two arithmetic instructions with one term allow the same results, whatever their NaNs are. */
static bool is_same_arithmetic(const rule_encoding *encoding) {
    const rule *encoded = encoding->encoded;
    const rule_expression *before = rule_at(encoded, encoded->pattern);
    const rule_expression *after = rule_at(encoded, encoded->result);
    if (!rule_is_arithmetic(before) || !rule_is_arithmetic(after) ||
        encoding->exposures[1][encoded->pattern] != NAN_UNREACHED ||
        rule_arithmetic_width(before) != rule_arithmetic_width(after))
        return false;
    const term *first = encoding->widest[encoded->pattern].halves;
    const term *second = encoding->widest[encoded->result].halves;
    return first[0] == second[0] && first[1] == second[1];
}

static term vectors_agree(const rule_encoding *encoding, term_bits before, term_bits after) {
    term_table *terms = encoding->terms;
    if (encoding->only_byte == 0) {
        term low = term_equal(terms, before.halves[0], after.halves[0]);
        return term_and(terms, low, term_equal(terms, before.halves[1], after.halves[1]));
    }
    uint32_t half = (encoding->only_byte - 1) / 8, lowest = (encoding->only_byte - 1) % 8 * 8;
    term expected = term_extract(terms, before.halves[half], lowest, 8);
    return term_equal(terms, expected, term_extract(terms, after.halves[half], lowest, 8));
}

term encoding_chooses(rule_encoding *encoding) {
    term_bits before = bits_of(encoding_of(encoding, encoding->encoded->pattern));
    term_bits after = bits_of(encoding_of(encoding, encoding->encoded->result));
    return term_choose_to_agree(encoding->terms, &encoding->choices, before, after);
}

term encoding_preserves(rule_encoding *encoding) {
    term_table *terms = encoding->terms;
    rule_term before = encoding_of(encoding, encoding->encoded->pattern);
    rule_term after = encoding_of(encoding, encoding->encoded->result);
    term expected = visible_part(encoding, before.value);
    term agrees = term_equal(terms, expected, visible_part(encoding, after.value));
    if (before.high != TERM_NONE)
        agrees = vectors_agree(encoding, bits_of(before), bits_of(after));
    if (is_same_arithmetic(encoding))
        agrees = TERM_TRUE;
    term same_trap = term_equal(terms, before.undefined, after.undefined);
    term same = term_and(terms, same_trap, term_or(terms, before.undefined, agrees));
    return term_and(terms, encoding_builds(encoding), same);
}

void encoding_read_model(rule_encoding *encoding, const term_model *model, uint64_t *inputs) {
    for (expression_id input = 1; input < encoding->encoded->expressions.count; input++) {
        uint32_t kind = rule_at(encoding->encoded, input)->kind;
        if (kind != RULE_VARIABLE && !rule_is_parameter(kind))
            continue;
        rule_term encoded = encoding_of(encoding, input);
        inputs[input] = term_evaluate(encoding->terms, model, encoded.value);
        if (encoded.high != TERM_NONE)
            inputs[encoding->encoded->expressions.count + input] =
                term_evaluate(encoding->terms, model, encoded.high);
    }
}
