/* A search for programs that are too large to enumerate, and may use a large value twice. */
#ifndef SYNTH_DECOMPOSE_H
#define SYNTH_DECOMPOSE_H

#include "synth/goal.h"

/* Whether that is worth trying, with this budget and this cost to beat. */
bool decompose_suits(const synth_problem *problem, synth_budget budget, code_cost bound);

/* A proved program of fewer bytes than `bound`, in context->memory. */
synth_result decompose(const goal_context *context, const synth_problem *problem,
                       synth_budget budget, code_cost bound);

#endif
