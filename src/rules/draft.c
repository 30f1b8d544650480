/* Sharing, type inference and the checks that make a rule well formed. */
#include "rules/draft.h"

#include "rules/literal.h"

void draft_begin(rule_draft *draft, const rule_lexer *lexer) {
    draft->lexer = lexer;
    draft->count = 1;
    draft->written = 0;
    draft->expressions[0] = (rule_expression){.constant = true};
    for (uint32_t type = 0; type < RULE_GENERIC; type++)
        draft->classes[type] = (uint16_t)type;
}

void draft_count(rule_draft *draft, rule_token place) {
    if (++draft->written > RULE_EXPRESSION_LIMIT)
        lexer_fail(draft->lexer, place, "a rule may have at most %d expressions",
                   RULE_EXPRESSION_LIMIT);
}

static uint32_t class_of(const rule_draft *draft, expression_id expression) {
    uint32_t class = RULE_GENERIC + expression;
    while (draft->classes[class] != class)
        class = draft->classes[class];
    return class;
}

static void unite(rule_draft *draft, rule_token place, uint32_t first, uint32_t second) {
    uint32_t least = first < second ? first : second;
    uint32_t other = first < second ? second : first;
    if (least != other && other < RULE_GENERIC)
        lexer_fail(draft->lexer, place, "'%.*s' mixes %s and %s", TOKEN_TEXT(place),
                   rule_type_names[least], rule_type_names[other]);
    draft->classes[other] = (uint16_t)least;
}

void draft_require_type(rule_draft *draft, rule_token place, expression_id expression,
                        uint32_t type) {
    unite(draft, place, class_of(draft, expression), type);
}

void draft_require_same_type(rule_draft *draft, rule_token place, expression_id first,
                             expression_id second) {
    unite(draft, place, class_of(draft, first), class_of(draft, second));
}

static void require_constant(const rule_draft *draft, rule_token place, expression_id expression) {
    if (!draft->expressions[expression].constant)
        lexer_fail(draft->lexer, place, "'%.*s' takes constants and facts, not a $variable",
                   TOKEN_TEXT(place));
}

void draft_require_condition(const rule_draft *draft, rule_token place, expression_id expression) {
    require_constant(draft, place, expression);
    if (!rule_is_test(&draft->expressions[expression]))
        lexer_fail(draft->lexer, place, "'%.*s' takes a comparison or a test, such as (ne C 0)",
                   TOKEN_TEXT(place));
}

static expression_id append(rule_draft *draft, rule_token place, rule_expression expression) {
    expression_id added = draft->count++;
    draft->expressions[added] = expression;
    draft->places[added] = place;
    draft->classes[RULE_GENERIC + added] = (uint16_t)(RULE_GENERIC + added);
    return added;
}

/* Literals are never shared, since each may have another type. */
static expression_id append_literal(rule_draft *draft, rule_token place, uint64_t bits) {
    return append(draft, place,
                  (rule_expression){.kind = RULE_LITERAL, .constant = true, .bits = bits});
}

/* A float gets its bits once its type is known. */
expression_id draft_literal(rule_draft *draft, rule_token place) {
    return append_literal(draft, place,
                          literal_is_integer(place) ? literal_integer(draft->lexer, place) : 0);
}

expression_id draft_symbol(rule_draft *draft, rule_token place, uint32_t kind) {
    for (expression_id known = 1; known < draft->count; known++)
        if (draft->expressions[known].kind == kind && tokens_agree(draft->places[known], place))
            return known;
    char *name = ARENA_ARRAY(draft->lexer->memory, char, place.length + 1);
    memcpy(name, place.text, place.length);
    return append(
        draft, place,
        (rule_expression){.kind = (uint8_t)kind, .constant = kind == RULE_CONSTANT, .name = name});
}

static bool same_value(const rule_draft *draft, expression_id first, expression_id second) {
    const rule_expression *one = &draft->expressions[first];
    const rule_expression *other = &draft->expressions[second];
    if (first == second)
        return true;
    if (one->kind != other->kind || !one->constant || one->kind == RULE_CONSTANT ||
        one->bits != other->bits)
        return false;
    /* As floats, 0 and -0 differ, and so may any two that are no integers. */
    if (one->kind == RULE_LITERAL && (one->bits == 0 || one->bits > INT64_MAX))
        return tokens_agree(draft->places[first], draft->places[second]);
    return same_value(draft, one->operands[0], other->operands[0]) &&
           same_value(draft, one->operands[1], other->operands[1]) &&
           same_value(draft, one->operands[2], other->operands[2]);
}

/* An earlier expression that must have the same value and, through a shared operand, type. */
static expression_id find_equal(const rule_draft *draft, const rule_expression *wanted) {
    const expression_id *operands = wanted->operands;
    for (expression_id known = 1; known < draft->count; known++) {
        const expression_id *its = draft->expressions[known].operands;
        if (draft->expressions[known].kind != wanted->kind || operands[0] == 0 ||
            draft->expressions[known].bits != wanted->bits)
            continue;
        bool same_type = its[0] == operands[0] || (its[1] == operands[1] && its[1] != 0);
        if (same_type && same_value(draft, its[0], operands[0]) &&
            same_value(draft, its[1], operands[1]) && same_value(draft, its[2], operands[2]))
            return known;
    }
    return 0;
}

static void infer_types(rule_draft *draft, rule_token place, expression_id operation,
                        uint32_t prefix, const expression_id operands[3]) {
    rule_typing typing = rule_operators[draft->expressions[operation].kind].typing;
    if (operands[1] != 0)
        draft_require_same_type(draft, place, operands[0], operands[1]);
    if (typing == TYPING_SELECT)
        draft_require_type(draft, place, operands[2], RULE_I32);
    if (typing >= TYPING_64_TO_64)
        draft_require_type(draft, place, operands[0],
                           typing == TYPING_32_TO_64 ? RULE_I32 : RULE_I64);
    if (typing == TYPING_TEST || typing == TYPING_64_TO_32)
        draft_require_type(draft, place, operation, RULE_I32);
    else if (typing == TYPING_32_TO_64)
        draft_require_type(draft, place, operation, RULE_I64);
    else if (operands[0] != 0)
        draft_require_same_type(draft, place, operation, operands[0]);
    if (prefix != DRAFT_ANY_TYPE)
        draft_require_type(draft, place, typing == TYPING_TEST ? operands[0] : operation, prefix);
}

expression_id draft_operation(rule_draft *draft, rule_token place, uint32_t kind, uint32_t prefix,
                              const expression_id operands[3]) {
    rule_expression expression = {.kind = (uint8_t)kind, .constant = true};
    for (uint32_t i = 0; i < rule_operators[kind].arity; i++) {
        const rule_expression *operand = &draft->expressions[operands[i]];
        expression.operands[i] = operands[i];
        if (rule_is_instruction(kind))
            expression.constant &= operand->constant;
        else if (kind == RULE_ALL || kind == RULE_ANY)
            draft_require_condition(draft, place, operands[i]);
        else if (!rule_is_fact(kind))
            require_constant(draft, place, operands[i]);
        else if (operand->kind != RULE_VARIABLE)
            lexer_fail(draft->lexer, place, "'%.*s' takes a $variable", TOKEN_TEXT(place));
    }
    expression_id operation = find_equal(draft, &expression);
    if (operation == 0)
        operation = append(draft, place, expression);
    infer_types(draft, place, operation, prefix, operands);
    return operation;
}

expression_id draft_numeric(rule_draft *draft, rule_token place, uint32_t opcode,
                            const expression_id operands[3]) {
    uint32_t arity = numeric_arity(opcode);
    rule_expression expression = {
        .kind = (uint8_t)(RULE_UNARY + arity - 1), .constant = true, .bits = opcode};
    for (uint32_t i = 0; i < arity; i++) {
        expression.operands[i] = operands[i];
        expression.constant &= draft->expressions[operands[i]].constant;
        draft_require_type(draft, place, operands[i],
                           rule_type_of(numeric_operand_type(opcode, i)));
    }
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    const rule_expression *last = &draft->expressions[operands[arity - 1]];
    if (info->immediate != IMMEDIATE_NONE && !last->constant)
        lexer_fail(draft->lexer, place, "'%.*s' takes its %s first, as a constant",
                   TOKEN_TEXT(place), info->immediate == IMMEDIATE_LANE ? "lane" : "mask");
    if (info->immediate == IMMEDIATE_LANE && last->kind == RULE_LITERAL &&
        last->bits >= info->lane_count)
        lexer_fail(draft->lexer, place, "'%.*s' has lanes 0 to %u", TOKEN_TEXT(place),
                   info->lane_count - 1U);
    expression_id operation = find_equal(draft, &expression);
    if (operation == 0)
        operation = append(draft, place, expression);
    draft_require_type(draft, place, operation, rule_type_of(info->result));
    return operation;
}

expression_id draft_vector(rule_draft *draft, rule_token place, wasm_bits value) {
    rule_expression vector = {.kind = RULE_VECTOR, .constant = true};
    for (uint32_t half = 0; half < 2; half++) {
        draft_count(draft, place);
        vector.operands[half] = append_literal(
            draft, (rule_token){"0", 1, place.line, place.column}, value.halves[half]);
        draft_require_type(draft, place, vector.operands[half], RULE_I64);
    }
    expression_id added = append(draft, place, vector);
    draft_require_type(draft, place, added, RULE_V128);
    return added;
}

/* Returns the number of instructions, with shared ones counted each time. */
static uint32_t walk_instructions(rule_draft *draft, expression_id expression, bool matched) {
    rule_expression *item = &draft->expressions[expression];
    item->matched |= matched;
    if (item->constant || item->kind == RULE_VARIABLE)
        return 0;
    uint32_t count = 1;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
        count += walk_instructions(draft, item->operands[i], matched);
    return count;
}

static void check_sides(rule_draft *draft, const rule *checked) {
    const rule_expression *root = &draft->expressions[checked->pattern];
    if (root->kind == RULE_VARIABLE || root->constant)
        lexer_fail(draft->lexer, draft->places[checked->pattern],
                   "a pattern needs an instruction with a $variable in it");
    const expression_id sides[] = {checked->pattern, checked->result};
    for (uint32_t i = 0; i < 2; i++)
        if (walk_instructions(draft, sides[i], i == 0) > RULE_INSTRUCTION_LIMIT)
            lexer_fail(draft->lexer, draft->places[sides[i]],
                       "a pattern or a result may have at most %d instructions",
                       RULE_INSTRUCTION_LIMIT);
    for (expression_id part = 1; part < checked->pattern; part++) {
        const rule_expression *item = &draft->expressions[part];
        if (item->matched && rule_inverse_of(checked, item) != 0)
            draft->expressions[item->operands[0]].matched = true;
    }
    if (checked->demanded != 0)
        draft->expressions[checked->demanded].matched = true;
}

static void check_symbol(const rule_draft *draft, rule *checked, expression_id expression) {
    const rule_expression *item = &draft->expressions[expression];
    rule_token place = draft->places[expression];
    if ((item->kind == RULE_VARIABLE || item->kind == RULE_CONSTANT) && !item->matched)
        lexer_fail(draft->lexer, place, "'%s' must stand alone somewhere in the pattern",
                   item->name);
    if (!rule_is_fact(item->kind))
        return;
    if (expression <= checked->pattern)
        lexer_fail(draft->lexer, place, "a fact cannot stand in a pattern");
    if (checked->context != CONTEXT_EXACT && checked->context != CONTEXT_CRITICAL)
        lexer_fail(draft->lexer, place, "a rule with '%s' cannot use facts",
                   rule_context_names[checked->context]);
    checked->uses_facts = true;
}

/* Returns `count` if the class is not among them. */
static uint32_t find_class(const uint32_t *classes, uint32_t count, uint32_t class) {
    uint32_t type = 0;
    while (type < count && classes[type] != class)
        type++;
    return type;
}

/* Each free class that matching binds becomes a generic type. Any other holds only numbers, as in
 * (eq width 32), and takes the first generic type. */
static void assign_types(rule_draft *draft, rule *typed) {
    uint32_t classes[RULE_TYPE_COUNT] = {RULE_I32, RULE_I64, RULE_F32, RULE_F64, RULE_V128};
    uint32_t count = RULE_GENERIC;
    for (expression_id expression = 1; expression < draft->count; expression++) {
        uint32_t class = class_of(draft, expression);
        if (!draft->expressions[expression].matched || find_class(classes, count, class) < count)
            continue;
        if (count == RULE_TYPE_COUNT)
            lexer_fail(draft->lexer, draft->places[expression],
                       "a rule may have at most %d independent types; write i32. or i64.",
                       RULE_TYPE_COUNT - RULE_GENERIC);
        classes[count++] = class;
    }
    typed->generic_count = count - RULE_GENERIC;
    uint32_t fallback = typed->generic_count != 0 ? RULE_GENERIC : RULE_I32;
    for (expression_id expression = 1; expression < draft->count; expression++) {
        uint32_t type = find_class(classes, count, class_of(draft, expression));
        draft->expressions[expression].type = (uint8_t)(type < count ? type : fallback);
    }
}

/* The operators without an opcode are for integers, but for these two. */
static void check_types(const rule_draft *draft, expression_id expression) {
    const rule_expression *item = &draft->expressions[expression];
    uint32_t type =
        draft->expressions[item->operands[0] != 0 ? item->operands[0] : expression].type;
    const char *name = rule_operators[item->kind].name;
    if (name == NULL || rule_type_is_integer(type) || item->kind == RULE_SELECT ||
        (item->kind == RULE_IS_POWER_OF_2 && type != RULE_V128))
        return;
    lexer_fail(draft->lexer, draft->places[expression],
               "'%s' is for integers, not %s; other instructions need their full names", name,
               rule_type_names[type]);
}

static void check_literal(rule_draft *draft, expression_id expression) {
    rule_expression *item = &draft->expressions[expression];
    rule_token place = draft->places[expression];
    if (item->kind != RULE_LITERAL)
        return;
    if (item->type == RULE_F32 || item->type == RULE_F64) {
        item->bits = literal_float(draft->lexer, place, item->type == RULE_F32 ? 32 : 64);
        return;
    }
    (void)literal_integer(draft->lexer, place);
    if (item->type == RULE_V128 && !token_is(place, "0") && !token_is(place, "-1"))
        lexer_fail(draft->lexer, place,
                   "a vector is 0, -1, or has its lanes written out: (i32x4.splat %.*s)",
                   TOKEN_TEXT(place));
    if (item->type == RULE_I64 || item->bits <= UINT32_MAX)
        return;
    if (place.text[0] != '-' || item->bits < (uint64_t)INT32_MIN)
        lexer_fail(draft->lexer, place, "'%.*s' does not fit in an i32%s", TOKEN_TEXT(place),
                   item->type == RULE_I32 ? "" : "; write i64. before the instruction");
}

void draft_finish(rule_draft *draft, rule *finished) {
    finished->expressions.items = draft->expressions;
    finished->expressions.count = draft->count;
    check_sides(draft, finished);
    assign_types(draft, finished);
    for (expression_id expression = 1; expression < draft->count; expression++) {
        check_symbol(draft, finished, expression);
        check_types(draft, expression);
        check_literal(draft, expression);
        finished->is_numeric |= !rule_type_is_integer(draft->expressions[expression].type);
    }
    if (finished->context >= CONTEXT_DEMANDED &&
        !rule_type_is_integer(draft->expressions[finished->pattern].type))
        lexer_fail(draft->lexer, draft->places[finished->pattern], "'%s' takes an integer",
                   rule_context_names[finished->context]);
    *finished = rule_copy(draft->lexer->memory, finished);
}
