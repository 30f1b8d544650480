/* The summaries with which a batch of functions is optimized, and those that the checker gets. */
#ifndef DRIVER_SUMMARIES_H
#define DRIVER_SUMMARIES_H

#include "module/summaries.h"
#include "support/settings.h"
#include "verify/summary.h"

/* Both go by function, and may be NULL. */
typedef struct {
    const function_summary *used;
    const call_summary *checked;
} batch_summaries;

/* What holds of arguments holds only as long as every call stays as it is in this snapshot, so
 * trials, any of which may be dropped, must go without values. */
typedef enum { SUMMARIES_OF_EFFECTS, SUMMARIES_WITH_VALUES } summary_extent;

/* `needs_checker` asks for the checker's even without --prove. */
batch_summaries summarize_batch(arena *memory, const module_snapshot *snapshot,
                                const settings *chosen, summary_extent extent, bool needs_checker);

/* Marks the functions to which the summaries tell something about values that is not in `told`,
 * and adds it there. `told` lives in `memory`, and lasts from snapshot to snapshot. */
void summaries_mark_news(arena *memory, index_map *told, const module_snapshot *snapshot,
                         const function_summary *summaries, bool *has_news);

#endif
