/* What the user may have meant by a word that is wrong. */
#ifndef CLI_ADVICE_H
#define CLI_ADVICE_H

#include "cli/command.h"

/* These return the rest of a message about the word, such as ": did you mean X?", or "". */
const char *advice_nearest(arena *memory, const char *word, word_list known);
/* `word` may have "=VALUE" behind it. */
const char *advice_for_option(const invocation *call, const char *word);
/* For a word such as -oz, which reads as a letter with a file name behind it. */
const char *advice_for_wasm_opt_flag(arena *memory, const char *flag);
const char *advice_for_joined_value(const invocation *call, const char *word);
const char *advice_for_level(const invocation *call, const char *word);
const char *advice_for_extra_operand(const invocation *call);
const char *advice_for_function(arena *memory, const wasm_module *module, const char *name);
/* For a value of --skip-pass, which may be NULL. */
const char *advice_for_passes(arena *memory, const char *names);

/* The whole warning that --only matches no function. */
const char *advice_for_unmatched_only(const invocation *call);

/* Exits if the first argument, which names no command, was still meant to. */
void advice_check_command(const invocation *call);

#endif
