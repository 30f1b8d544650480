/* Optimizes all of a module's functions, in parallel. */
#ifndef DRIVER_FUNCTIONS_H
#define DRIVER_FUNCTIONS_H

#include "driver/state.h"
#include "emit/emit.h"

/* Returns the new code by function index; an empty body stands for the old one. A fault in one
 * function keeps its old body, and is counted. Together the functions grow by at most `growth`
 * bytes. The code lives until the threads' tools are released. */
const emitted_function *optimize_functions(job *work, const module_snapshot *snapshot,
                                           uint32_t growth);

#endif
