/* Removes loop counters that another counter of the same loop can stand in for. */
#ifndef PASSES_FUNCTION_LOCKSTEP_H
#define PASSES_FUNCTION_LOCKSTEP_H

#include "passes/function/pass.h"

bool pass_lockstep(graph *function, pass_context *context);

#endif
