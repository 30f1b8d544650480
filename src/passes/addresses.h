/* Moves constants between the address of a load or store and its offset. */
#ifndef PASSES_ADDRESSES_H
#define PASSES_ADDRESSES_H

#include "passes/pass.h"

bool pass_addresses(graph *function, pass_context *context);

#endif
