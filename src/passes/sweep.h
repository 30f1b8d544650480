/* Partial evaluation with the solver: simulation proposes constants, equal values and dead edges,
 * and those that no counterexample is found for are proved. */
#ifndef PASSES_SWEEP_H
#define PASSES_SWEEP_H

#include "passes/pass.h"

bool pass_sweep(graph *function, pass_context *context);

#endif
