/* The emitter's self-check. */
#ifndef EMIT_RECHECK_H
#define EMIT_RECHECK_H

#include "emit/emit.h"

/* Validates and lifts the emitted body, and fails with FAILURE_INTERNAL unless it computes what
 * `function`, the graph that it was emitted from, does. */
void emit_recheck(const graph *function, const emitted_function *emitted);

#endif
