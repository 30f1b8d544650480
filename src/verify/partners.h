/* Which function of one module is which of the other, from hints or by guessing. A wrong partner
 * can only cost a proof, because every pair that a proof relies on is proved too. */
#ifndef VERIFY_PARTNERS_H
#define VERIFY_PARTNERS_H

#include "verify/correspondence.h"
#include "verify/sketch.h"

/* Sets the partners of `match`, whose declarations have been compared, and its contracts. Without
 * hints, only the functions that the declarations pair get one. */
void partners_adopt(arena *memory, correspondence *match, const function_hint *hints);

/* Whether every function seems to have kept its index and its type. */
bool partners_keep_indices(arena *memory, const correspondence *match,
                           const module_sketch sketches[2]);

/* Finds partners for more functions. */
void partners_guess(arena *memory, correspondence *match, const module_sketch sketches[2]);

/* A hint about the globals, from how partners use them; NULL if it would change nothing. */
const uint32_t *partners_guess_globals(arena *memory, const correspondence *match,
                                       const module_sketch sketches[2]);

#endif
