/* Guesses which functions are which after some have been inlined or removed and the rest have kept
 * their order. A wrong guess can only cost a proof, because every pair that is used is proved. */
#ifndef VERIFY_ALIGNMENT_H
#define VERIFY_ALIGNMENT_H

#include "verify/declarations.h"

/* Names more of the second module's functions in `match->functions`. */
void align_functions(arena *memory, correspondence *match);

#endif
