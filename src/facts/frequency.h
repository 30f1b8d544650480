/* A guess at how often each block runs, from the shape of the control flow alone. */
#ifndef FACTS_FREQUENCY_H
#define FACTS_FREQUENCY_H

#include "graph/analysis.h"

/* By block, for each call of the function, in the graph's scratch arena. */
float *facts_estimate_frequencies(const graph *function, const control_flow *flow);

#endif
