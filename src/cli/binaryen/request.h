/* What a command line of wasm-opt asks for. */
#ifndef CLI_BINARYEN_REQUEST_H
#define CLI_BINARYEN_REQUEST_H

#include "cli/command.h"
#include "cli/wasm_opt.h"

typedef struct {
    const char *input, *output, *input_map, *output_map;
    const char *symbol_map; /* "-" if it is to be printed */
    uint32_t roles;         /* a bit for each wasm_opt_role among the flags */
    uint32_t speed, shrink; /* Binaryen's two levels */
    const char *unknown;    /* the first flag that is not in the table */
    const char *needs_real; /* the first flag that only Binaryen can serve */
    word_list shared;       /* the words that are for our own command too */
    word_list for_real;     /* all the words but those that name an output or its format */
} binaryen_request;

/* Reads call->arguments, and sets in call->settings what they say. Exits on bad usage. */
binaryen_request request_read(invocation *call);

static inline bool request_has(const binaryen_request *request, wasm_opt_role role) {
    return (request->roles >> role & 1) != 0;
}

#endif
