/* The times at which a local must hold something, and which value that is. Two ranges can share a
 * local if they hold the same value wherever they overlap. */
#ifndef EMIT_LIVE_RANGE_H
#define EMIT_LIVE_RANGE_H

#include "graph/graph.h"

typedef struct {
    uint32_t start, end; /* the end is excluded */
    node_id value;
} live_segment;

/* Sorted and disjoint. */
typedef VECTOR(live_segment) live_range;

/* The last segment that starts before `time`, or NULL. */
const live_segment *range_last_before(const live_range *range, uint32_t time);
bool range_admits(const live_range *range, live_segment segment);
bool ranges_agree(const live_range *first, const live_range *second);
/* These need the range to admit what is added. */
void range_add(arena *memory, live_range *range, live_segment segment);
void range_absorb(arena *memory, live_range *range, const live_range *other);

#endif
