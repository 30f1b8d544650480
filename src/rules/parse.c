/* The grammar of a rule file:
 *
 *     file        = (version 1) item*
 *     item        = rule | (for (WORD+) ((WORD+)+) rule+)
 *     rule        = (rule NAME pattern => expression [assume expression] [if expression])
 *     pattern     = expression | (late expression) | (condition expression)
 *                 | (demanded expression CONSTANT)
 *     expression  = $variable | CONSTANT | number | width | sign_bit | (OPERATOR expression+)
 */
#include "rules/parse.h"

#include "rules/draft.h"

enum { COLUMN_LIMIT = 8 };

typedef struct {
    arena *memory;
    rule_lexer lexer;
    rule_list *rules;
    /* Inside a `for`: its words, and what they stand for in this row. */
    uint32_t column_count;
    rule_token columns[COLUMN_LIMIT], row[COLUMN_LIMIT];
    rule_draft draft;
} parser;

static rule_token take_substituted(parser *reader, const char *wanted) {
    rule_token word = lexer_word(&reader->lexer, wanted);
    for (uint32_t i = 0; i < reader->column_count; i++)
        if (word.length == reader->columns[i].length &&
            memcmp(word.text, reader->columns[i].text, word.length) == 0)
            return reader->row[i];
    return word;
}

static uint32_t digit_value(char letter) {
    if (letter >= '0' && letter <= '9')
        return (uint32_t)(letter - '0');
    int lower = letter | 0x20;
    return lower >= 'a' && lower <= 'f' ? (uint32_t)(lower - 'a' + 10) : UINT32_MAX;
}

static uint64_t parse_number(const parser *reader, rule_token word) {
    bool negative = word.text[0] == '-';
    uint32_t start = negative || word.text[0] == '+';
    uint32_t base = word.length > start + 2 && memcmp(word.text + start, "0x", 2) == 0 ? 16 : 10;
    start += base == 16 ? 2 : 0;
    uint64_t value = 0;
    for (uint32_t i = start; i == start || i < word.length; i++) {
        if (i > start && i + 1 < word.length && word.text[i] == '_')
            i++;
        uint32_t digit = i < word.length ? digit_value(word.text[i]) : base;
        if (digit >= base)
            lexer_fail(&reader->lexer, word, "'%.*s' is not an integer", TOKEN_TEXT(word));
        uint64_t limit = negative ? integer_sign_bit(64) : UINT64_MAX;
        if (value > (limit - digit) / base)
            lexer_fail(&reader->lexer, word, "'%.*s' does not fit in an i64", TOKEN_TEXT(word));
        value = value * base + digit;
    }
    return negative ? 0 - value : value;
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
    if (first == '-' || first == '+' || (first >= '0' && first <= '9'))
        return draft_literal(&reader->draft, word, parse_number(reader, word));
    uint32_t kind = find_operator(word);
    if (kind == INTEGER_NONE || rule_operators[kind].arity != 0)
        lexer_fail(&reader->lexer, word,
                   "expected a $variable, a Constant, a number or '(', not '%.*s'",
                   TOKEN_TEXT(word));
    return draft_operation(&reader->draft, word, kind, DRAFT_ANY_TYPE, (expression_id[3]){0});
}

/* Removes "i32." or "i64." from the front of a name and returns its type. */
static uint32_t strip_prefix(rule_token *name) {
    bool narrow = name->length > 4 && memcmp(name->text, "i32.", 4) == 0;
    if (!narrow && (name->length <= 4 || memcmp(name->text, "i64.", 4) != 0))
        return DRAFT_ANY_TYPE;
    name->text += 4;
    name->length -= 4;
    return narrow ? RULE_I32 : RULE_I64;
}

static expression_id parse_expression(parser *reader);

/* (i32.const C) and (local.get $x), so that text can be pasted from a module. */
static expression_id parse_typed_leaf(parser *reader, rule_token head, uint32_t prefix) {
    expression_id leaf = parse_expression(reader);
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
    uint32_t arity = rule_operators[kind].arity;
    if (arity == 0)
        lexer_fail(&reader->lexer, head,
                   "'%.*s' is no integer instruction or function of constants", TOKEN_TEXT(head));
    expression_id operands[3] = {0};
    uint32_t count = 0;
    while (count < arity && !token_is(reader->lexer.token, ")"))
        operands[count++] = parse_expression(reader);
    if (count < arity)
        lexer_fail(&reader->lexer, head, "'%.*s' takes %u operand%s", TOKEN_TEXT(head), arity,
                   arity == 1 ? "" : "s");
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

/* Inside a `for`, the name is followed by "/" and the first word of the row. */
static const char *parse_name(parser *reader) {
    rule_token word = lexer_word(&reader->lexer, "the rule's name");
    rule_token suffix = reader->column_count != 0 ? reader->row[0] : (rule_token){0};
    char *name = ARENA_ARRAY(reader->memory, char, word.length + suffix.length + 2);
    memcpy(name, word.text, word.length);
    if (suffix.length != 0) {
        name[word.length] = '/';
        memcpy(name + word.length + 1, suffix.text, suffix.length);
    }
    return name;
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

/* Reads the rules of a `for` once for each row. */
static void parse_table(parser *reader) {
    rule_lexer *lexer = &reader->lexer;
    reader->column_count = parse_row(lexer, reader->columns);
    lexer_expect(lexer, "(");
    rule_lexer rows = *lexer;
    do {
        rule_token place = lexer->token;
        if (parse_row(lexer, reader->row) != reader->column_count)
            lexer_fail(lexer, place, "this row needs %u words", reader->column_count);
    } while (!lexer_accept(lexer, ")"));
    rule_lexer body = *lexer;
    do {
        parse_row(&rows, reader->row);
        *lexer = body;
        do {
            lexer_expect(lexer, "(");
            parse_rule(reader);
        } while (!lexer_accept(lexer, ")"));
    } while (!lexer_accept(&rows, ")"));
    reader->column_count = 0;
}

static void parse_version(parser *reader) {
    rule_lexer *lexer = &reader->lexer;
    rule_token start = lexer->token;
    if (!lexer_accept(lexer, "(") || !lexer_accept(lexer, "version"))
        lexer_fail(lexer, start, "a rule file begins with (version %d)", RULE_FORMAT_VERSION);
    rule_token number = lexer_word(lexer, "the format's version");
    if (parse_number(reader, number) != RULE_FORMAT_VERSION)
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
        } else if (lexer_accept(&reader.lexer, "for")) {
            parse_table(&reader);
        } else {
            parse_rule(&reader);
        }
    }
}
