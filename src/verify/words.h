/* One form for all values that are made of loaded bytes, whichever loads and shifts brought them.
 */
#ifndef VERIFY_WORDS_H
#define VERIFY_WORDS_H

#include "verify/program.h"
#include "verify/storage.h"

/* Whether one program loads in other sizes than the other. Only then is the form worth having,
 * since it hides that a part of a loaded value comes from that value. */
bool words_differ(const program *first, const program *second);

/* The result of an integer instruction, if it only moves loaded bytes; else TERM_NONE. */
term words_compute(storage *model, wasm_opcode opcode, term first, term second);

#endif
