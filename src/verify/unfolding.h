/* Decides which calls to replace by the callee's body, so that both functions make the same calls.
 * Any choice is sound: it only unfolds a definition. */
#ifndef VERIFY_UNFOLDING_H
#define VERIFY_UNFOLDING_H

#include "verify/prove.h"

typedef struct {
    index_map unfolded[2]; /* by function, in each module */
    bool has_handlers;     /* either function has, or an unfolded one */
    uint32_t loop_counts[2], vector_access_counts[2], size_counts[2]; /* the last of memory.size */
} call_survey;

/* Each unfolds what the one before it does, and more. */
typedef enum {
    UNFOLD_LOST,     /* what is hinted, wrappers, and the callees that one function never calls */
    UNFOLD_UNEVEN,   /* any that one calls more often, though merging equal tails does that too */
    UNFOLD_DOUBTFUL, /* small ones that have results, or have changed */
    UNFOLDING_EXTENTS
} unfolding_extent;

call_survey survey_calls(arena *memory, const proof_request *request, unfolding_extent extent);

/* One that unfolds nothing. */
call_survey survey_without_calls(arena *memory, const proof_request *request);

/* Whether it unfolds something, and not what an earlier one does, which may be NULL. */
bool survey_adds_to(const call_survey *survey, const call_survey *earlier);

#endif
