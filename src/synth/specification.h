/* A whole function as a synthesis problem. */
#ifndef SYNTH_SPECIFICATION_H
#define SYNTH_SPECIFICATION_H

#include "graph/graph.h"
#include "synth/problem.h"

typedef struct {
    synth_problem problem; /* its objective and bounds are left to the caller */
    uint32_t *parameters;  /* by node: the parameter that an input is */
} specification;

/* The function must compute integers from integers alone, and its loops must end within a bound
 * that can be proved. Anything else fails with FAILURE_INPUT. With `traps_never_happen`, inputs on
 * which it traps do not matter. */
specification specification_of(graph *function, bool traps_never_happen);

#endif
