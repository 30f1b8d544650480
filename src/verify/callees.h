/* Decides which calls to replace by the callee's body, so that both functions make the same calls.
 * Any choice is sound: it only unfolds a definition. */
#ifndef VERIFY_CALLEES_H
#define VERIFY_CALLEES_H

#include "verify/prove.h"

typedef struct {
    index_map inlined[2]; /* by function, in each module */
    bool has_handlers;    /* either function has, or an inlined one */
    bool has_loops;
} call_survey;

/* With `lost_only`, inlines only wrappers and the callees that the second function never calls.
 * Merging equal tails also leaves fewer calls. */
call_survey survey_calls(arena *memory, const proof_request *request, bool lost_only);

/* Whether a proof may take two callees to behave alike, and leave that to a proof of their own. */
bool callees_may_pair(const proof_request *request, function_pair callees);

#endif
