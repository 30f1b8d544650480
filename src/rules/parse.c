/* The grammar of a rule file:
 *
 *     file        = (version 1) item*
 *     item        = rule | (for (WORD+) ((WORD+)+) item+)
 *     rule        = (rule NAME pattern => expression [assume expression] [if expression])
 *     pattern     = expression | (late expression) | (condition expression)
 *                 | (demanded expression CONSTANT)
 *     expression  = $variable | CONSTANT | number | width | sign_bit | (OPERATOR expression+)
 *                 | (v128.const SHAPE number+)
 */
#include "rules/parse.h"

#include "rules/draft.h"
#include "rules/literal.h"
#include "support/text.h"

enum { COLUMN_LIMIT = 8, TABLE_DEPTH_LIMIT = 3 };

/* The words of a `for`, and what they stand for in the row that is being read. */
typedef struct {
    uint32_t column_count;
    rule_token columns[COLUMN_LIMIT], row[COLUMN_LIMIT];
} word_table;

typedef struct {
    arena *memory;
    rule_lexer lexer;
    rule_list *rules;
    uint32_t table_count;
    word_table tables[TABLE_DEPTH_LIMIT];
    rule_draft draft;
} parser;

/* A row may hold the words of an outer `for`. */
static rule_token substituted(const parser *reader, rule_token word) {
    for (uint32_t depth = reader->table_count; depth-- > 0;) {
        const word_table *table = &reader->tables[depth];
        uint32_t column = 0;
        while (column < table->column_count && !tokens_agree(word, table->columns[column]))
            column++;
        word = column < table->column_count ? table->row[column] : word;
    }
    return word;
}

/* A word of a `for` may also stand on either side of the dot in an instruction's name. */
static rule_token take_substituted(parser *reader, const char *wanted) {
    rule_token word = substituted(reader, lexer_word(&reader->lexer, wanted));
    const char *dot = memchr(word.text, '.', word.length);
    if (dot == NULL || reader->table_count == 0 || word.text[0] == '$' || literal_begins(word))
        return word;
    uint32_t before = (uint32_t)(dot - word.text);
    rule_token type = substituted(reader, (rule_token){.text = word.text, .length = before});
    rule_token name =
        substituted(reader, (rule_token){.text = dot + 1, .length = word.length - before - 1});
    if (type.text == word.text && name.text == dot + 1)
        return word;
    byte_vector joined = {0};
    text_append(reader->memory, &joined, "%.*s.%.*s", TOKEN_TEXT(type), TOKEN_TEXT(name));
    if (joined.count > RULE_WORD_LIMIT)
        lexer_fail(&reader->lexer, word, "a word may have at most %d letters", RULE_WORD_LIMIT);
    return (rule_token){(const char *)joined.items, joined.count, word.line, word.column};
}

static uint32_t find_operator(rule_token name) {
    for (uint32_t kind = 0; kind < RULE_KIND_COUNT; kind++)
        if (rule_operators[kind].name != NULL && token_is(name, rule_operators[kind].name))
            return kind;
    return INTEGER_NONE;
}

static expression_id parse_leaf(parser *reader) {
    rule_token word = take_substituted(reader, "an expression");
    char first = word.text[0];
    if (first == '$' && word.length > 1)
        return draft_symbol(&reader->draft, word, RULE_VARIABLE);
    if (first >= 'A' && first <= 'Z')
        return draft_symbol(&reader->draft, word, RULE_CONSTANT);
    if (literal_begins(word))
        return draft_literal(&reader->draft, word);
    uint32_t kind = find_operator(word);
    if (kind == INTEGER_NONE || rule_operators[kind].arity != 0)
        lexer_fail(&reader->lexer, word,
                   "expected a $variable, a Constant, a number or '(', not '%.*s'",
                   TOKEN_TEXT(word));
    return draft_operation(&reader->draft, word, kind, DRAFT_ANY_TYPE, (expression_id[3]){0});
}

/* Removes a type and its dot from the front of a name, and returns the type. */
static uint32_t strip_prefix(rule_token *name) {
    for (uint32_t type = 0; type < RULE_GENERIC; type++) {
        uint32_t length = (uint32_t)strlen(rule_type_names[type]);
        if (name->length > length + 1 && name->text[length] == '.' &&
            memcmp(name->text, rule_type_names[type], length) == 0) {
            name->text += length + 1;
            name->length -= length + 1;
            return type;
        }
    }
    return DRAFT_ANY_TYPE;
}

/* Returns 0 if there is none. */
static uint32_t find_numeric(rule_token name) {
    for (uint32_t opcode = 1; opcode < WASM_OPCODE_COUNT; opcode++)
        if (token_is(name, wasm_opcode_describe(opcode)->name) && opcode_is_numeric(opcode))
            return opcode;
    return 0;
}

static expression_id parse_expression(parser *reader);

/* `largest` bounds an integer lane's bits. */
static expression_id parse_lanes(parser *reader, rule_token head, uint32_t width, bool is_float,
                                 uint64_t largest) {
    wasm_bits vector = {0};
    for (uint32_t index = 0; index < VECTOR_BITS / width; index++) {
        rule_token word = take_substituted(reader, "a lane's number");
        uint64_t lane = is_float ? literal_float(&reader->lexer, word, width)
                                 : literal_integer(&reader->lexer, word);
        if (word.text[0] == '-' && integer_signed(lane, width) == (int64_t)lane)
            lane &= integer_mask(width);
        if (lane > largest)
            lexer_fail(&reader->lexer, word, "'%.*s' is out of range for this lane",
                       TOKEN_TEXT(word));
        bits_fill_lane(&vector, index, width, lane);
    }
    return draft_vector(&reader->draft, head, vector);
}

/* What follows v128.const, if a shape comes next; else returns 0. */
static expression_id parse_vector(parser *reader, rule_token head) {
    static const struct {
        const char *name;
        uint32_t width;
    } shapes[] = {{"i8x16", 8},  {"i16x8", 16}, {"i32x4", 32},
                  {"i64x2", 64}, {"f32x4", 32}, {"f64x2", 64}};
    for (size_t i = 0; i < ARRAY_LENGTH(shapes); i++) {
        if (!token_is(substituted(reader, reader->lexer.token), shapes[i].name))
            continue;
        lexer_word(&reader->lexer, "a shape");
        return parse_lanes(reader, head, shapes[i].width, shapes[i].name[0] == 'f',
                           integer_mask(shapes[i].width));
    }
    return 0;
}

static void parse_operands(parser *reader, rule_token head, uint32_t arity,
                           expression_id operands[3]) {
    uint32_t count = 0;
    while (count < arity && !token_is(reader->lexer.token, ")"))
        operands[count++] = parse_expression(reader);
    if (count < arity)
        lexer_fail(&reader->lexer, head, "'%.*s' takes %u operand%s", TOKEN_TEXT(head), arity,
                   arity == 1 ? "" : "s");
}

/* An immediate is written first, and kept last. */
static expression_id parse_numeric(parser *reader, rule_token head, uint32_t opcode) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    expression_id operands[3] = {0};
    if (opcode == OP_I8X16_SHUFFLE && reader->lexer.token.length != 0 &&
        literal_begins(substituted(reader, reader->lexer.token))) {
        draft_count(&reader->draft, head);
        operands[2] = parse_lanes(reader, head, 8, false, 2 * VECTOR_BYTES - 1);
    } else if (info->immediate != IMMEDIATE_NONE) {
        operands[info->operand_count] = parse_expression(reader);
    }
    parse_operands(reader, head, info->operand_count, operands);
    lexer_expect(&reader->lexer, ")");
    return draft_numeric(&reader->draft, head, opcode, operands);
}

/* (i32.const C) and (local.get $x), so that text can be pasted from a module. */
static expression_id parse_typed_leaf(parser *reader, rule_token head, uint32_t prefix) {
    expression_id leaf = prefix == RULE_V128 ? parse_vector(reader, head) : 0;
    if (leaf == 0)
        leaf = parse_expression(reader);
    const rule_expression *item = &reader->draft.expressions[leaf];
    if (prefix == DRAFT_ANY_TYPE ? item->kind != RULE_VARIABLE : !item->constant)
        lexer_fail(&reader->lexer, head, "'%.*s' takes a %s", TOKEN_TEXT(head),
                   prefix == DRAFT_ANY_TYPE ? "$variable" : "constant");
    if (prefix != DRAFT_ANY_TYPE)
        draft_require_type(&reader->draft, head, leaf, prefix);
    lexer_expect(&reader->lexer, ")");
    return leaf;
}

/* What follows the opening parenthesis. */
static expression_id parse_operation(parser *reader) {
    rule_token head = take_substituted(reader, "an operator");
    rule_token name = head;
    uint32_t prefix = strip_prefix(&name);
    if (token_is(name, prefix == DRAFT_ANY_TYPE ? "local.get" : "const"))
        return parse_typed_leaf(reader, head, prefix);
    uint32_t kind = find_operator(name);
    uint32_t opcode =
        kind == INTEGER_NONE || !rule_type_is_integer(prefix) ? find_numeric(head) : 0;
    if (opcode != 0)
        return parse_numeric(reader, head, opcode);
    if (rule_operators[kind].arity == 0 || (!rule_type_is_integer(prefix) && kind != RULE_SELECT))
        lexer_fail(&reader->lexer, head,
                   "'%.*s' is no instruction on numbers or vectors, nor a function of constants",
                   TOKEN_TEXT(head));
    expression_id operands[3] = {0};
    parse_operands(reader, head, rule_operators[kind].arity, operands);
    expression_id operation = draft_operation(&reader->draft, head, kind, prefix, operands);
    while ((kind == RULE_ALL || kind == RULE_ANY) && token_is(reader->lexer.token, "(")) {
        draft_count(&reader->draft, head);
        operands[0] = operation;
        operands[1] = parse_expression(reader);
        operation = draft_operation(&reader->draft, head, kind, prefix, operands);
    }
    lexer_expect(&reader->lexer, ")");
    return operation;
}

static expression_id parse_expression(parser *reader) {
    draft_count(&reader->draft, reader->lexer.token);
    return lexer_accept(&reader->lexer, "(") ? parse_operation(reader) : parse_leaf(reader);
}

/* Takes the opening of a context, if one comes next. */
static rule_context parse_context(rule_lexer *lexer, rule_token *head) {
    rule_lexer ahead = *lexer;
    if (!lexer_accept(&ahead, "("))
        return CONTEXT_EXACT;
    *head = ahead.token;
    for (rule_context context = CONTEXT_LATE; context < CONTEXT_COUNT; context++) {
        if (lexer_accept(&ahead, rule_context_names[context])) {
            *lexer = ahead;
            return context;
        }
    }
    return CONTEXT_EXACT;
}

static void parse_pattern(parser *reader, rule *parsed) {
    rule_token head = {0};
    parsed->context = parse_context(&reader->lexer, &head);
    parsed->pattern = parse_expression(reader);
    if (parsed->context == CONTEXT_CONDITION)
        draft_require_type(&reader->draft, head, parsed->pattern, RULE_I32);
    if (parsed->context == CONTEXT_DEMANDED) {
        parsed->demanded = parse_expression(reader);
        if (reader->draft.expressions[parsed->demanded].kind != RULE_CONSTANT)
            lexer_fail(&reader->lexer, head,
                       "'demanded' takes a pattern and a name for the mask, such as D");
        draft_require_same_type(&reader->draft, head, parsed->pattern, parsed->demanded);
    }
    if (parsed->context != CONTEXT_EXACT)
        lexer_expect(&reader->lexer, ")");
}

static expression_id parse_condition(parser *reader, const char *keyword) {
    rule_token place = reader->lexer.token;
    if (!lexer_accept(&reader->lexer, keyword))
        return 0;
    expression_id condition = parse_expression(reader);
    draft_require_condition(&reader->draft, place, condition);
    return condition;
}

/* For each `for` around it, the name is followed by "/" and the first word of the row. */
static const char *parse_name(parser *reader) {
    rule_token word = lexer_word(&reader->lexer, "the rule's name");
    byte_vector name = {0};
    text_append(reader->memory, &name, "%.*s", TOKEN_TEXT(word));
    for (uint32_t depth = 0; depth < reader->table_count; depth++)
        text_append(reader->memory, &name, "/%.*s", TOKEN_TEXT(reader->tables[depth].row[0]));
    return text_string(reader->memory, &name);
}

/* What follows the opening parenthesis. */
static void parse_rule(parser *reader) {
    rule_lexer *lexer = &reader->lexer;
    if (reader->rules->count >= RULE_COUNT_LIMIT)
        lexer_fail(lexer, lexer->token, "there may be at most %d rules", RULE_COUNT_LIMIT);
    rule parsed = {.line = lexer->token.line};
    lexer_expect(lexer, "rule");
    parsed.name = parse_name(reader);
    draft_begin(&reader->draft, lexer);
    parse_pattern(reader, &parsed);
    rule_token arrow = lexer->token;
    lexer_expect(lexer, "=>");
    parsed.result = parse_expression(reader);
    draft_require_same_type(&reader->draft, arrow, parsed.pattern, parsed.result);
    parsed.assumption = parse_condition(reader, "assume");
    parsed.precondition = parse_condition(reader, "if");
    lexer_expect(lexer, ")");
    draft_finish(&reader->draft, &parsed);
    VECTOR_PUSH(reader->memory, reader->rules, parsed);
}

/* A list of words in parentheses, or one word. Returns how many there are. */
static uint32_t parse_row(rule_lexer *lexer, rule_token words[COLUMN_LIMIT]) {
    bool listed = lexer_accept(lexer, "(");
    uint32_t count = 0;
    do {
        if (count == COLUMN_LIMIT)
            lexer_fail(lexer, lexer->token, "a row may have at most %d words", COLUMN_LIMIT);
        words[count++] = lexer_word(lexer, "a word");
    } while (listed && !lexer_accept(lexer, ")"));
    return count;
}

static void parse_item(parser *reader);

/* Reads the items of a `for` once for each row. */
static void parse_table(parser *reader) {
    rule_lexer *lexer = &reader->lexer;
    if (reader->table_count == TABLE_DEPTH_LIMIT)
        lexer_fail(lexer, lexer->token, "'for' may nest at most %d deep", TABLE_DEPTH_LIMIT);
    word_table *table = &reader->tables[reader->table_count++];
    table->column_count = parse_row(lexer, table->columns);
    lexer_expect(lexer, "(");
    rule_lexer rows = *lexer;
    do {
        rule_token place = lexer->token;
        if (parse_row(lexer, table->row) != table->column_count)
            lexer_fail(lexer, place, "this row needs %u words", table->column_count);
    } while (!lexer_accept(lexer, ")"));
    rule_lexer body = *lexer;
    do {
        parse_row(&rows, table->row);
        *lexer = body;
        do {
            lexer_expect(lexer, "(");
            parse_item(reader);
        } while (!lexer_accept(lexer, ")"));
    } while (!lexer_accept(&rows, ")"));
    reader->table_count--;
}

/* What follows the opening parenthesis. */
static void parse_item(parser *reader) {
    if (lexer_accept(&reader->lexer, "for"))
        parse_table(reader);
    else
        parse_rule(reader);
}

static void parse_version(parser *reader) {
    rule_lexer *lexer = &reader->lexer;
    rule_token start = lexer->token;
    if (!lexer_accept(lexer, "(") || !lexer_accept(lexer, "version"))
        lexer_fail(lexer, start, "a rule file begins with (version %d)", RULE_FORMAT_VERSION);
    rule_token number = lexer_word(lexer, "the format's version");
    if (literal_integer(lexer, number) != RULE_FORMAT_VERSION)
        lexer_fail(lexer, number, "this release reads rule files of version %d, not %.*s",
                   RULE_FORMAT_VERSION, TOKEN_TEXT(number));
    lexer_expect(lexer, ")");
}

void rules_parse(arena *memory, const char *file, byte_span text, rule_list *rules) {
    parser reader = {.memory = memory, .lexer = lexer_open(memory, file, text), .rules = rules};
    parse_version(&reader);
    while (reader.lexer.token.length != 0) {
        rule_lexer start = reader.lexer;
        lexer_expect(&reader.lexer, "(");
        if (token_is(reader.lexer.token, "version")) { /* files may be concatenated */
            reader.lexer = start;
            parse_version(&reader);
        } else {
            parse_item(&reader);
        }
    }
}
