/* Hoists the equal beginnings of a branch's two arms above it. */
#ifndef PASSES_FUNCTION_HEADS_H
#define PASSES_FUNCTION_HEADS_H

#include "passes/function/pass.h"

bool pass_heads(graph *function, pass_context *context);

#endif
