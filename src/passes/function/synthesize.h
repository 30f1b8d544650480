/* Replaces fragments of a function by cheaper programs that a search has found and proved. */
#ifndef PASSES_FUNCTION_SYNTHESIZE_H
#define PASSES_FUNCTION_SYNTHESIZE_H

#include "passes/function/pass.h"

/* Integer values. It may change the bits of a value that nothing demands, so it belongs after the
 * passes that use facts. */
bool pass_synthesize(graph *function, pass_context *context);
/* Branches and br_tables over code without effects. */
bool pass_synthesize_regions(graph *function, pass_context *context);

#endif
