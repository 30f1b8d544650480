/* Resubstitution, as in logic synthesis: a program is improved one node at a time, each being
 * expressed anew by a few operations on the values that are there anyway. Its work grows with the
 * number of new operations, not with the size of the result. */
#ifndef SYNTH_RESUBSTITUTE_H
#define SYNTH_RESUBSTITUTE_H

#include "synth/goal.h"

/* Starts from the way that the problem computes its one goal. The result is proved, and lives in
 * context->memory. */
synth_result resubstitute(const goal_context *context, const synth_problem *problem,
                          synth_budget budget);

#endif
