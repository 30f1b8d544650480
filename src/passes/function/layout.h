/* Orders the blocks so that branches become ifs and jumps fall through. */
#ifndef PASSES_FUNCTION_LAYOUT_H
#define PASSES_FUNCTION_LAYOUT_H

#include "passes/function/pass.h"

bool pass_layout(graph *function, pass_context *context);

#endif
