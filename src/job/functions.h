/* Optimizes all of a module's functions, in parallel. */
#ifndef JOB_FUNCTIONS_H
#define JOB_FUNCTIONS_H

#include "emit/emit.h"
#include "job/state.h"

/* Returns the new code by function index; an empty body stands for the old one. A fault in one
 * function keeps its old body, and is counted. Together the functions grow by at most `growth`
 * bytes. The code lives until the workers are released. */
const emitted_function *optimize_functions(job *work, const module_snapshot *snapshot,
                                           uint32_t growth);

#endif
