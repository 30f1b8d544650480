/* Partial evaluation without a solver: constants, decided branches, values already at hand, and
 * operations that change no bit that anyone sees. */
#ifndef PASSES_EVALUATE_H
#define PASSES_EVALUATE_H

#include "passes/pass.h"

bool pass_evaluate(graph *function, pass_context *context);

#endif
