/* Moves pure values down to where they are used. */
#ifndef PASSES_FUNCTION_SINK_H
#define PASSES_FUNCTION_SINK_H

#include "passes/function/pass.h"

bool pass_sink(graph *function, pass_context *context);

#endif
