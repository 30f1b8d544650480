/* Partial evaluation without a solver: constants, decided branches, values already at hand, and
 * operations that change no bit that anyone sees. */
#ifndef PASSES_FUNCTION_EVALUATE_H
#define PASSES_FUNCTION_EVALUATE_H

#include "passes/function/pass.h"

bool pass_evaluate(graph *function, pass_context *context);

#endif
