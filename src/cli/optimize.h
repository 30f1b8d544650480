/* The command that runs when no subcommand is named. */
#ifndef CLI_OPTIMIZE_H
#define CLI_OPTIMIZE_H

#include "cli/command.h"

extern const command command_optimize;

/* What a call as wasm-opt has made of its input files, and which stands in their place. */
typedef struct {
    byte_span module;
    byte_span source_map; /* empty if the file is to be read */
    byte_span symbols;    /* the module's symbol map, if there is a path for the output's */
    const char *symbol_map_path;
    byte_span appendix; /* sections that go behind the output as they are */
} prepared_input;

/* Runs the command on other words than its own, and returns the exit status. With a `prepared`
 * input, which may be NULL, no output need be named, and none is text because of its name. */
int optimize_with(invocation *call, word_list words, const prepared_input *prepared);

/* Adds the words of WASM_SUPEROPT_FLAGS, for a caller whose command line is another program's. */
void optimize_add_user_flags(arena *memory, word_list *words);

#endif
