/* Sorted arrays of segments. Each operation searches the larger range for the smaller's segments,
 * so that gathering many short lives in one local stays near linear. */
#include "emit/live_range.h"

#include <string.h>

/* How many segments start before `time`. */
static uint32_t count_before(const live_range *range, uint32_t time) {
    if (range->count == 0 || VECTOR_LAST(range).start < time)
        return range->count;
    uint32_t low = 0;
    for (uint32_t high = range->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (range->items[middle].start < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const live_segment *range_last_before(const live_range *range, uint32_t time) {
    uint32_t count = count_before(range, time);
    return count == 0 ? NULL : &range->items[count - 1];
}

bool range_admits(const live_range *range, live_segment segment) {
    for (uint32_t index = count_before(range, segment.end);
         index > 0 && range->items[index - 1].end > segment.start; index--)
        if (range->items[index - 1].value != segment.value)
            return false;
    return true;
}

bool ranges_agree(const live_range *first, const live_range *second) {
    const live_range *smaller = first->count <= second->count ? first : second;
    const live_range *larger = smaller == first ? second : first;
    for (uint32_t index = 0; index < smaller->count; index++)
        if (!range_admits(larger, smaller->items[index]))
            return false;
    return true;
}

void range_add(arena *memory, live_range *range, live_segment segment) {
    VECTOR_RESERVE(memory, range, range->count + 1);
    live_segment *items = range->items;
    uint32_t after = count_before(range, segment.end);
    if (after < range->count && items[after].start == segment.end &&
        items[after].value == segment.value)
        after++;
    uint32_t first = after;
    for (; first > 0 && items[first - 1].end >= segment.start &&
           items[first - 1].value == segment.value;
         first--) {
        segment.start =
            items[first - 1].start < segment.start ? items[first - 1].start : segment.start;
        segment.end = items[first - 1].end > segment.end ? items[first - 1].end : segment.end;
    }
    if (after < range->count)
        memmove(items + first + 1, items + after, (range->count - after) * sizeof *items);
    items[first] = segment;
    range->count = range->count + 1 + first - after;
}

void range_absorb(arena *memory, live_range *range, const live_range *other) {
    for (uint32_t index = 0; index < other->count; index++)
        range_add(memory, range, other->items[index]);
}
