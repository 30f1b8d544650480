/* Removes the stores and global writes that nothing can see, and merges neighbouring stores. */
#ifndef PASSES_STORES_H
#define PASSES_STORES_H

#include "passes/pass.h"

bool pass_stores(graph *function, pass_context *context);

#endif
