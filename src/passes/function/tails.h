/* Merges the equal ends of blocks that go to the same place. */
#ifndef PASSES_FUNCTION_TAILS_H
#define PASSES_FUNCTION_TAILS_H

#include "passes/function/pass.h"

bool pass_tails(graph *function, pass_context *context);

#endif
