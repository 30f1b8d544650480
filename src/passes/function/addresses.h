/* Moves constants between the address of a load or store and its offset. */
#ifndef PASSES_FUNCTION_ADDRESSES_H
#define PASSES_FUNCTION_ADDRESSES_H

#include "passes/function/pass.h"

bool pass_addresses(graph *function, pass_context *context);

#endif
