/* The statements of tools/rules/search.grammar, each expanded into the texts that it stands for. */
#ifndef TOOLS_RULES_ENUMERATE_GRAMMAR_H
#define TOOLS_RULES_ENUMERATE_GRAMMAR_H

#include "rules/lexer.h"

typedef VECTOR(const char *) text_list;

typedef enum {
    STATEMENT_WORDS,
    STATEMENT_RESULTS,
    STATEMENT_SEARCH,
    STATEMENT_CONDITIONS,
    STATEMENT_KIND_COUNT,
} statement_kind;

typedef struct {
    statement_kind kind;
    const char *name;
    text_list members;
} statement;

typedef struct {
    rule_lexer lexer;
    VECTOR(statement) statements;
} grammar;

/* Returns NULL at the end. The caller may take members out before later statements use them. */
statement *grammar_next(grammar *reader);

#endif
