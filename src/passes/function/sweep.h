/* Partial evaluation with the solver: simulation proposes constants, equal values and dead edges,
 * and those that no counterexample is found for are proved. */
#ifndef PASSES_FUNCTION_SWEEP_H
#define PASSES_FUNCTION_SWEEP_H

#include "passes/function/pass.h"

bool pass_sweep(graph *function, pass_context *context);

#endif
