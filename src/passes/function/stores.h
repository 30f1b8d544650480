/* Removes the stores and global writes that nothing can see, and merges neighbouring stores. */
#ifndef PASSES_FUNCTION_STORES_H
#define PASSES_FUNCTION_STORES_H

#include "passes/function/pass.h"

bool pass_stores(graph *function, pass_context *context);

#endif
