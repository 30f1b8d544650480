/* Suggests loop invariants to the checker: the ranges and bits that the optimizer's analysis finds
 * for the locals at each loop head. The checker takes them for guesses, and proves those it uses.
 */
#ifndef DRIVER_PROOFS_LOOP_HINTS_H
#define DRIVER_PROOFS_LOOP_HINTS_H

#include "verify/prove.h"

/* A hint_source. */
hint_vector suggest_invariants(arena *memory, function_source source);

#endif
