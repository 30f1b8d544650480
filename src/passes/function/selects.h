/* Turns a branch that only chooses between values into a select. */
#ifndef PASSES_FUNCTION_SELECTS_H
#define PASSES_FUNCTION_SELECTS_H

#include "passes/function/pass.h"

bool pass_selects(graph *function, pass_context *context);

#endif
