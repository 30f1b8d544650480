/* Moves work that does not change from trip to trip out of loops. */
#ifndef PASSES_FUNCTION_HOIST_H
#define PASSES_FUNCTION_HOIST_H

#include "passes/function/pass.h"

bool pass_hoist(graph *function, pass_context *context);

#endif
