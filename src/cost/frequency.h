/* How often each block runs: from a profile, or guessed from the shape of the control flow. */
#ifndef COST_FREQUENCY_H
#define COST_FREQUENCY_H

#include "cost/counts.h"
#include "graph/analysis.h"

/* By block, for each call of the function, in the graph's scratch arena. `measured` may be NULL. */
float *cost_frequencies(const graph *function, const control_flow *flow, const profile *measured);

#endif
