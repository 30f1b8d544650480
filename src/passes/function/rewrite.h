/* Applies the rewrite rules wherever they pay. */
#ifndef PASSES_FUNCTION_REWRITE_H
#define PASSES_FUNCTION_REWRITE_H

#include "passes/function/pass.h"

/* The rules that need no analysis: cheap enough to clean up after any pass. */
bool pass_rewrite(graph *function, pass_context *context);
/* Those, and the rules that ask for known bits and ranges. */
bool pass_rewrite_known(graph *function, pass_context *context);
/* The rules for values that are only conditions or only partly demanded, and the late ones. They
 * hide what is true of a value, so they belong after the passes that use facts. */
bool pass_rewrite_demanded(graph *function, pass_context *context);

#endif
