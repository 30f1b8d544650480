/* A function's instructions before and after it was rewritten, and which came from which. */
#ifndef DEBUG_LISTING_H
#define DEBUG_LISTING_H

#include "module/snapshot.h"

typedef struct listed_instruction {
    wasm_opcode opcode;
    uint32_t offset; /* from the start of the body */
    /* The local that it names, or the label that it opens or branches to. Labels are numbered in
     * the order in which they open, as in a name section; the function's own is WASM_NO_INDEX. */
    uint32_t index;
    bool inverted;
    const struct listed_instruction *source; /* in the same function; may be NULL */
} listed_instruction;

typedef VECTOR(listed_instruction) code_listing;

/* Lists the new body. Each source is within a listing of the old body, and so has a successor
 * unless it is the final end. */
code_listing list_rewritten(arena *memory, const wasm_function *old, traced_body new);

#endif
