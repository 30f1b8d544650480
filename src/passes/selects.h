/* Turns a branch that only chooses between values into a select. */
#ifndef PASSES_SELECTS_H
#define PASSES_SELECTS_H

#include "passes/pass.h"

bool pass_selects(graph *function, pass_context *context);

#endif
