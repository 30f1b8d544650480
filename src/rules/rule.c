/* The operators of the rule language, and how they correspond to instructions. */
#include "rules/rule.h"

#include "wasm/numeric.h"

const rule_operator rule_operators[RULE_KIND_COUNT] = {
    [INTEGER_CLZ] = {"clz", 1, TYPING_SAME},
    [INTEGER_CTZ] = {"ctz", 1, TYPING_SAME},
    [INTEGER_POPCNT] = {"popcnt", 1, TYPING_SAME},
    [INTEGER_EQZ] = {"eqz", 1, TYPING_TEST},
    [INTEGER_EQ] = {"eq", 2, TYPING_TEST},
    [INTEGER_NE] = {"ne", 2, TYPING_TEST},
    [INTEGER_LT_S] = {"lt_s", 2, TYPING_TEST},
    [INTEGER_LT_U] = {"lt_u", 2, TYPING_TEST},
    [INTEGER_GT_S] = {"gt_s", 2, TYPING_TEST},
    [INTEGER_GT_U] = {"gt_u", 2, TYPING_TEST},
    [INTEGER_LE_S] = {"le_s", 2, TYPING_TEST},
    [INTEGER_LE_U] = {"le_u", 2, TYPING_TEST},
    [INTEGER_GE_S] = {"ge_s", 2, TYPING_TEST},
    [INTEGER_GE_U] = {"ge_u", 2, TYPING_TEST},
    [INTEGER_ADD] = {"add", 2, TYPING_SAME},
    [INTEGER_SUB] = {"sub", 2, TYPING_SAME},
    [INTEGER_MUL] = {"mul", 2, TYPING_SAME},
    [INTEGER_DIV_S] = {"div_s", 2, TYPING_SAME},
    [INTEGER_DIV_U] = {"div_u", 2, TYPING_SAME},
    [INTEGER_REM_S] = {"rem_s", 2, TYPING_SAME},
    [INTEGER_REM_U] = {"rem_u", 2, TYPING_SAME},
    [INTEGER_AND] = {"and", 2, TYPING_SAME},
    [INTEGER_OR] = {"or", 2, TYPING_SAME},
    [INTEGER_XOR] = {"xor", 2, TYPING_SAME},
    [INTEGER_SHL] = {"shl", 2, TYPING_SAME},
    [INTEGER_SHR_S] = {"shr_s", 2, TYPING_SAME},
    [INTEGER_SHR_U] = {"shr_u", 2, TYPING_SAME},
    [INTEGER_ROTL] = {"rotl", 2, TYPING_SAME},
    [INTEGER_ROTR] = {"rotr", 2, TYPING_SAME},
    [RULE_EXTEND8_S] = {"extend8_s", 1, TYPING_SAME},
    [RULE_EXTEND16_S] = {"extend16_s", 1, TYPING_SAME},
    [RULE_EXTEND32_S] = {"extend32_s", 1, TYPING_64_TO_64},
    [RULE_WRAP] = {"wrap_i64", 1, TYPING_64_TO_32},
    [RULE_EXTEND_I32_S] = {"extend_i32_s", 1, TYPING_32_TO_64},
    [RULE_EXTEND_I32_U] = {"extend_i32_u", 1, TYPING_32_TO_64},
    [RULE_SELECT] = {"select", 3, TYPING_SELECT},
    [RULE_UNARY] = {NULL, 1, TYPING_OPCODE},
    [RULE_BINARY] = {NULL, 2, TYPING_OPCODE},
    [RULE_TERNARY] = {NULL, 3, TYPING_OPCODE},
    [RULE_VECTOR] = {NULL, 2, TYPING_64_TO_VECTOR},
    [RULE_WIDTH] = {"width", 0, TYPING_SAME},
    [RULE_SIGN_BIT] = {"sign_bit", 0, TYPING_SAME},
    [RULE_NEG] = {"neg", 1, TYPING_SAME},
    [RULE_NOT] = {"not", 1, TYPING_SAME},
    [RULE_LOG2] = {"log2", 1, TYPING_SAME},
    [RULE_IS_POWER_OF_2] = {"is_power_of_2", 1, TYPING_TEST},
    [RULE_ALL] = {"all", 2, TYPING_TEST},
    [RULE_ANY] = {"any", 2, TYPING_TEST},
    [RULE_ZEROS] = {"zeros", 1, TYPING_SAME},
    [RULE_ONES] = {"ones", 1, TYPING_SAME},
    [RULE_MIN_U] = {"min_u", 1, TYPING_SAME},
    [RULE_MAX_U] = {"max_u", 1, TYPING_SAME},
    [RULE_MIN_S] = {"min_s", 1, TYPING_SAME},
    [RULE_MAX_S] = {"max_s", 1, TYPING_SAME},
};

const char *const rule_type_names[RULE_GENERIC] = {"i32", "i64", "f32", "f64", "v128"};

const char *const rule_context_names[CONTEXT_COUNT] = {[CONTEXT_LATE] = "late",
                                                       [CONTEXT_CONDITION] = "condition",
                                                       [CONTEXT_DEMANDED] = "demanded",
                                                       [CONTEXT_CRITICAL] = "critical"};

/* The instructions that have no integer_kind of their own, for operands of 32 and of 64 bits. */
static const uint16_t other_opcodes[][2] = {
    [RULE_EXTEND8_S] = {OP_I32_EXTEND8_S, OP_I64_EXTEND8_S},
    [RULE_EXTEND16_S] = {OP_I32_EXTEND16_S, OP_I64_EXTEND16_S},
    [RULE_EXTEND32_S] = {OP_I64_EXTEND32_S, OP_I64_EXTEND32_S},
    [RULE_WRAP] = {OP_I32_WRAP_I64, OP_I32_WRAP_I64},
    [RULE_EXTEND_I32_S] = {OP_I64_EXTEND_I32_S, OP_I64_EXTEND_I32_S},
    [RULE_EXTEND_I32_U] = {OP_I64_EXTEND_I32_U, OP_I64_EXTEND_I32_U},
    [RULE_SELECT] = {OP_SELECT, OP_SELECT},
};

bool rule_is_test(const rule_expression *expression) {
    if (!rule_has_opcode(expression->kind))
        return rule_operators[expression->kind].typing == TYPING_TEST;
    uint32_t opcode = (uint32_t)expression->bits, kind = lane_operation_of(opcode).kind;
    return float_compares(float_kind_of(opcode)) || kind == LANE_ANY_TRUE || kind == LANE_ALL_TRUE;
}

uint32_t rule_inverse_of(const rule *owner, const rule_expression *expression) {
    static const uint16_t inverses[][2] = {
        {OP_F32_NEG, OP_F32_NEG},
        {OP_F64_NEG, OP_F64_NEG},
        {OP_F64_PROMOTE_F32, OP_F32_DEMOTE_F64},
        {OP_F64_CONVERT_I32_S, OP_I32_TRUNC_SAT_F64_S},
        {OP_F64_CONVERT_I32_U, OP_I32_TRUNC_SAT_F64_U},
    };
    if (expression->kind != RULE_UNARY ||
        rule_at(owner, expression->operands[0])->kind != RULE_CONSTANT)
        return 0;
    for (size_t row = 0; row < ARRAY_LENGTH(inverses); row++)
        if (inverses[row][0] == expression->bits)
            return inverses[row][1];
    return 0;
}

bool rule_has_immediate(const rule_expression *expression) {
    return rule_has_opcode(expression->kind) &&
           wasm_opcode_describe((uint32_t)expression->bits)->immediate != IMMEDIATE_NONE;
}

uint32_t rule_kind_of(uint32_t opcode) {
    if (opcode == OP_SELECT_TYPED)
        return RULE_SELECT;
    for (uint32_t kind = RULE_EXTEND8_S; kind <= RULE_SELECT; kind++)
        if (other_opcodes[kind][0] == opcode || other_opcodes[kind][1] == opcode)
            return kind;
    return integer_operation_of(opcode).kind;
}

uint32_t rule_opcode(uint32_t kind, uint32_t width) {
    return kind >= RULE_EXTEND8_S ? other_opcodes[kind][width == 64]
                                  : integer_opcode((integer_kind)kind, width);
}

rule_widths rule_instance(uint32_t instance, uint32_t word) {
    rule_widths widths = RULE_FIXED_WIDTHS;
    widths.of[RULE_I32] = (uint8_t)word;
    widths.of[RULE_I64] = (uint8_t)(2 * word);
    for (uint32_t type = RULE_GENERIC; type < RULE_TYPE_COUNT; type++)
        widths.of[type] = widths.of[instance >> (type - RULE_GENERIC) & 1];
    return widths;
}

uint32_t rule_expression_size(const rule *owner, expression_id expression) {
    const rule_expression *item = rule_at(owner, expression);
    uint32_t size = expression != 0;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
        size += rule_expression_size(owner, item->operands[i]);
    return size;
}

uint32_t rule_written_size(const rule *measured) {
    const expression_id roots[] = {measured->pattern, measured->demanded, measured->result,
                                   measured->assumption, measured->precondition};
    uint32_t size = 0;
    for (uint32_t i = 0; i < ARRAY_LENGTH(roots); i++)
        size += rule_expression_size(measured, roots[i]);
    return size;
}

rule rule_copy(arena *memory, const rule *original) {
    rule copy = *original;
    copy.expressions.items = arena_copy(memory, original->expressions.items,
                                        original->expressions.count * sizeof(rule_expression));
    copy.expressions.capacity = copy.expressions.count;
    return copy;
}

expression_id rule_add(arena *memory, rule *owner, uint32_t kind, uint32_t type,
                       expression_id first, expression_id second) {
    bool constant = rule_at(owner, first)->constant && rule_at(owner, second)->constant;
    VECTOR_PUSH(memory, &owner->expressions,
                (rule_expression){.kind = (uint8_t)kind,
                                  .type = (uint8_t)type,
                                  .constant = constant || rule_is_fact(kind),
                                  .operands = {first, second}});
    return owner->expressions.count - 1;
}

expression_id rule_add_literal(arena *memory, rule *owner, uint32_t type, uint64_t bits) {
    expression_id literal = rule_add(memory, owner, RULE_LITERAL, type, 0, 0);
    owner->expressions.items[literal].bits = bits;
    return literal;
}
