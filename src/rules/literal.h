/* Numbers as WebAssembly text spells them. Nothing here depends on the locale. */
#ifndef RULES_LITERAL_H
#define RULES_LITERAL_H

#include "rules/lexer.h"

/* Whether the word is meant as a number of some type. */
bool literal_begins(rule_token word);
/* Whether it has nothing but a sign and digits. */
bool literal_is_integer(rule_token word);

/* These fail through the lexer. A negative integer is sign-extended. */
uint64_t literal_integer(const rule_lexer *lexer, rule_token word);
uint64_t literal_float(const rule_lexer *lexer, rule_token word, uint32_t width);

/* Appends no more digits than it takes to be read back as these bits. */
void literal_print_float(arena *memory, byte_vector *out, uint64_t bits, uint32_t width);

#endif
