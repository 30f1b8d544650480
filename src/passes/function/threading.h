/* Sends an edge past a branch whose outcome it decides. */
#ifndef PASSES_FUNCTION_THREADING_H
#define PASSES_FUNCTION_THREADING_H

#include "passes/function/pass.h"

bool pass_threading(graph *function, pass_context *context);

#endif
