/* Optimizes all of a module's functions, in parallel. */
#ifndef DRIVER_FUNCTIONS_H
#define DRIVER_FUNCTIONS_H

#include "driver/state.h"
#include "emit/emit.h"

/* Returns the new code by function index; an empty body stands for the old one. A fault in one
 * function keeps its old body, and is counted. Together the functions grow by at most `growth`
 * bytes. The array lives in `memory`, and the code until the threads' tools are released. */
const emitted_function *optimize_functions(job *work, arena *memory,
                                           const module_snapshot *snapshot, uint32_t growth);

/* The same for some functions that have been through it before, and may not grow. Only the small
 * ones get the solver a second time. */
const emitted_function *optimize_again(job *work, arena *memory, const module_snapshot *snapshot,
                                       const bool *is_wanted);

/* The same, with what is now known of arguments and results; it adds to `is_wanted` the functions
 * for which some of that is new. The results may not be mixed with code from another snapshot. */
const emitted_function *optimize_with_news(job *work, arena *memory,
                                           const module_snapshot *snapshot, bool *is_wanted);

/* The last run of all functions, with the one pass that is too dear to repeat. */
const emitted_function *polish_functions(job *work, arena *memory, const module_snapshot *snapshot);

#endif
