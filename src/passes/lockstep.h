/* Removes loop counters that another counter of the same loop can stand in for. */
#ifndef PASSES_LOCKSTEP_H
#define PASSES_LOCKSTEP_H

#include "passes/pass.h"

bool pass_lockstep(graph *function, pass_context *context);

#endif
