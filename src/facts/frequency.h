/* How often each block runs: from a profile, or guessed from the shape of the control flow. */
#ifndef FACTS_FREQUENCY_H
#define FACTS_FREQUENCY_H

#include "graph/analysis.h"
#include "profile/profile.h"

/* By block, for each call of the function, in the graph's scratch arena. */
float *facts_estimate_frequencies(const graph *function, const control_flow *flow);
/* The same, but as measured wherever the profile, which may be NULL, says. */
float *facts_frequencies(const graph *function, const control_flow *flow, const profile *measured);

#endif
