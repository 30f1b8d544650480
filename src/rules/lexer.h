/* The tokens of a rule file: parentheses and words, between WebAssembly text's comments. */
#ifndef RULES_LEXER_H
#define RULES_LEXER_H

#include "support/vector.h"

#include <string.h>

enum { RULE_FILE_LIMIT = 16 << 20, RULE_WORD_LIMIT = 100 };

typedef struct {
    const char *text; /* not terminated */
    uint32_t length;  /* 0 at the end of the file */
    uint32_t line, column;
} rule_token;

/* Copy one to come back to its place. */
typedef struct {
    arena *memory;
    const char *file;
    const char *next, *end, *line_start;
    uint32_t line;
    rule_token token; /* the current one */
} rule_lexer;

/* Takes UTF-8, or UTF-16 with a byte-order mark, and any kind of line ending. */
rule_lexer lexer_open(arena *memory, const char *file, byte_span text);
/* Takes the current token if it is `text`. */
bool lexer_accept(rule_lexer *lexer, const char *text);
void lexer_expect(rule_lexer *lexer, const char *text);
/* Takes a token that is not a parenthesis; `wanted` describes it. */
rule_token lexer_word(rule_lexer *lexer, const char *wanted);

/* These fail with FAILURE_INPUT and a message that begins "FILE:LINE:COLUMN: ". */
__attribute__((format(printf, 3, 4))) _Noreturn void
lexer_fail(const rule_lexer *lexer, rule_token place, const char *format, ...);

static inline bool token_is(rule_token token, const char *text) {
    return token.length != 0 && token.text[0] == text[0] && strlen(text) == token.length &&
           memcmp(token.text, text, token.length) == 0;
}

static inline bool tokens_agree(rule_token first, rule_token second) {
    return first.length == second.length && memcmp(first.text, second.text, first.length) == 0;
}

/* For a "%.*s". */
#define TOKEN_TEXT(token) (int)(token).length, (token).text

#endif
