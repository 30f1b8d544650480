/* Splits a rule file into tokens, and reports errors with their place. */
#include "rules/lexer.h"

#include "support/text.h"

#include <stdarg.h>
#include <stdio.h>

/* The end of a long path says more than its start, and the cause must fit in the message. */
enum { SHOWN_PATH_LIMIT = 100 };

void lexer_fail(const rule_lexer *lexer, rule_token place, const char *format, ...) {
    char cause[sizeof lexer->memory->failure->message];
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    size_t length = strlen(lexer->file);
    size_t cut = length > SHOWN_PATH_LIMIT ? length - SHOWN_PATH_LIMIT : 0;
    arena_fail(lexer->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s%s:%u:%u: %s",
               cut != 0 ? "..." : "", lexer->file + cut, place.line, place.column, cause);
}

static _Noreturn void fail_expecting(const rule_lexer *lexer, const char *wanted) {
    if (lexer->token.length == 0)
        lexer_fail(lexer, lexer->token, "expected %s, but the file ends", wanted);
    lexer_fail(lexer, lexer->token, "expected %s, not '%.*s'", wanted, TOKEN_TEXT(lexer->token));
}

static rule_token here(const rule_lexer *lexer) {
    return (rule_token){lexer->next, 0, lexer->line,
                        (uint32_t)(lexer->next - lexer->line_start) + 1};
}

static bool looking_at(const rule_lexer *lexer, char first, char second) {
    return lexer->end - lexer->next >= 2 && lexer->next[0] == first && lexer->next[1] == second;
}

static void step(rule_lexer *lexer) {
    if (*lexer->next++ == '\n') {
        lexer->line++;
        lexer->line_start = lexer->next;
    }
}

static void skip_block_comment(rule_lexer *lexer) {
    rule_token start = here(lexer);
    size_t depth = 0;
    do {
        if (lexer->next == lexer->end)
            lexer_fail(lexer, start, "this comment is never closed");
        bool opens = looking_at(lexer, '(', ';');
        if (opens || looking_at(lexer, ';', ')')) {
            depth = opens ? depth + 1 : depth - 1;
            lexer->next++;
        }
        step(lexer);
    } while (depth != 0);
}

static void skip_space(rule_lexer *lexer) {
    while (lexer->next != lexer->end) {
        char letter = *lexer->next;
        if (letter == ' ' || letter == '\n' || letter == '\t' || letter == '\f') {
            step(lexer);
        } else if (looking_at(lexer, ';', ';')) {
            while (lexer->next != lexer->end && *lexer->next != '\n')
                lexer->next++;
        } else if (looking_at(lexer, '(', ';')) {
            skip_block_comment(lexer);
        } else {
            return;
        }
    }
}

static bool is_word_letter(char letter) {
    return letter > ' ' && letter < 0x7f && letter != '(' && letter != ')' && letter != ';';
}

static _Noreturn void reject_character(const rule_lexer *lexer) {
    if (*lexer->next == ';')
        lexer_fail(lexer, here(lexer), "a comment begins with ';;'");
    if (looking_at(lexer, '\xc2', '\xa0'))
        lexer_fail(lexer, here(lexer), "a no-break space stands here; use a plain space");
    if (*lexer->next == '\0')
        lexer_fail(lexer, here(lexer), "a zero byte: this is binary data, not text");
    lexer_fail(lexer, here(lexer), "only printable ASCII may stand outside a comment");
}

/* Returns the current token and moves past it. */
static rule_token take_token(rule_lexer *lexer) {
    rule_token taken = lexer->token;
    skip_space(lexer);
    lexer->token = here(lexer);
    if (lexer->next == lexer->end)
        return taken;
    if (*lexer->next == '(' || *lexer->next == ')')
        lexer->next++;
    else
        while (lexer->next != lexer->end && is_word_letter(*lexer->next))
            lexer->next++;
    lexer->token.length = (uint32_t)(lexer->next - lexer->token.text);
    if (lexer->token.length == 0)
        reject_character(lexer);
    if (lexer->token.length > RULE_WORD_LIMIT)
        lexer_fail(lexer, lexer->token, "a word may have at most %d letters", RULE_WORD_LIMIT);
    return taken;
}

bool lexer_accept(rule_lexer *lexer, const char *text) {
    if (!token_is(lexer->token, text))
        return false;
    take_token(lexer);
    return true;
}

void lexer_expect(rule_lexer *lexer, const char *text) {
    if (lexer_accept(lexer, text))
        return;
    char quoted[32];
    (void)snprintf(quoted, sizeof quoted, "'%s'", text);
    fail_expecting(lexer, quoted);
}

rule_token lexer_word(rule_lexer *lexer, const char *wanted) {
    if (lexer->token.length == 0 || !is_word_letter(lexer->token.text[0]))
        fail_expecting(lexer, wanted);
    return take_token(lexer);
}

rule_lexer lexer_open(arena *memory, const char *file, byte_span text) {
    rule_lexer lexer = {.memory = memory, .file = file, .line = 1};
    if (text.size > RULE_FILE_LIMIT)
        lexer_fail(&lexer, (rule_token){.line = 1, .column = 1},
                   "a rule file may have at most %d MiB", RULE_FILE_LIMIT >> 20);
    text = text_decode(memory, text);
    lexer.next = lexer.line_start = text.size != 0 ? (const char *)text.data : "";
    lexer.end = lexer.next + text.size;
    take_token(&lexer);
    return lexer;
}
