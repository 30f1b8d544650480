/* An alternative is expanded like an odometer, with a wheel for each name that it mentions. */
#include "grammar.h"

#include "support/text.h"

enum { WHEEL_LIMIT = 8 };

static const char *const keywords[STATEMENT_KIND_COUNT] = {"words", "results", "search",
                                                           "conditions"};

typedef struct {
    rule_token word;
    const text_list *choices;
    uint32_t chosen;
} wheel;

typedef struct {
    VECTOR(rule_token) tokens;
    wheel wheels[WHEEL_LIMIT];
    uint32_t wheel_count;
} alternative;

static wheel *find_wheel(alternative *form, rule_token word) {
    for (wheel *known = form->wheels; known < form->wheels + form->wheel_count; known++)
        if (known->word.length == word.length &&
            memcmp(known->word.text, word.text, word.length) == 0)
            return known;
    return NULL;
}

static void note_word(const grammar *reader, alternative *form, rule_token word) {
    rule_token name = word;
    while (name.length > 1 && name.text[name.length - 1] == '\'')
        name.length--;
    for (uint32_t i = 0; i < reader->statements.count && find_wheel(form, word) == NULL; i++) {
        const statement *named = &reader->statements.items[i];
        if (!token_is(name, named->name))
            continue;
        if (form->wheel_count == WHEEL_LIMIT || named->members.count == 0)
            lexer_fail(&reader->lexer, word, "this name is empty, or one too many");
        form->wheels[form->wheel_count++] = (wheel){word, &named->members, 0};
    }
}

static alternative read_alternative(grammar *reader) {
    rule_lexer *lexer = &reader->lexer;
    alternative form = {0};
    uint32_t depth = 0;
    do {
        VECTOR_PUSH(lexer->memory, &form.tokens, lexer->token);
        if (lexer_accept(lexer, "("))
            depth++;
        else if (lexer_accept(lexer, ")"))
            depth--;
        else
            note_word(reader, &form, lexer_word(lexer, "a word"));
    } while (depth != 0);
    return form;
}

static const char *write_choice(arena *memory, alternative *form, byte_vector *text) {
    text->count = 0;
    for (uint32_t i = 0; i < form->tokens.count; i++) {
        rule_token token = form->tokens.items[i];
        if (i != 0 && VECTOR_LAST(text) != '(' && !token_is(token, ")"))
            VECTOR_PUSH(memory, text, ' ');
        const wheel *turned = find_wheel(form, token);
        byte_span piece = turned != NULL ? span_of_text(turned->choices->items[turned->chosen])
                                         : (byte_span){(const uint8_t *)token.text, token.length};
        bytes_append(memory, text, piece.data, piece.size);
    }
    return arena_copy(memory, text_string(memory, text), text->count + 1);
}

/* Returns false once every choice has been made. */
static bool turn(alternative *form) {
    for (uint32_t i = form->wheel_count; i-- > 0;) {
        if (++form->wheels[i].chosen < form->wheels[i].choices->count)
            return true;
        form->wheels[i].chosen = 0;
    }
    return false;
}

statement *grammar_next(grammar *reader) {
    rule_lexer *lexer = &reader->lexer;
    arena *memory = lexer->memory;
    if (lexer->token.length == 0)
        return NULL;
    lexer_expect(lexer, "(");
    statement read = {0};
    while (!lexer_accept(lexer, keywords[read.kind]))
        if (++read.kind == STATEMENT_KIND_COUNT)
            lexer_fail(lexer, lexer->token, "expected words, results, search or conditions");
    rule_token word = lexer_word(lexer, "a name");
    byte_vector name = {0}, text = {0};
    bytes_append(memory, &name, word.text, word.length);
    read.name = text_string(memory, &name);
    while (!lexer_accept(lexer, ")")) {
        alternative form = read_alternative(reader);
        do
            VECTOR_PUSH(memory, &read.members, write_choice(memory, &form, &text));
        while (turn(&form));
    }
    VECTOR_PUSH(memory, &reader->statements, read);
    return &VECTOR_LAST(&reader->statements);
}
