/* Driving: loops and calls are run at optimization time, as far as what is known allows. */
#ifndef PASSES_FUNCTION_DRIVE_H
#define PASSES_FUNCTION_DRIVE_H

#include "passes/function/pass.h"

/* Replaces loops by constants, formulas, closed forms or their unrolled or peeled code. */
bool pass_drive(graph *function, pass_context *context);
/* Replaces calls that the caller's configuration decides by what is left of the callee. */
bool pass_drive_calls(graph *function, pass_context *context);
/* Lets small counted loops take several trips at a time. It only ever adds code. */
bool pass_unroll(graph *function, pass_context *context);
/* Moves the test at the top of a loop to its bottom, where that saves a jump. */
bool pass_rotate(graph *function, pass_context *context);

#endif
