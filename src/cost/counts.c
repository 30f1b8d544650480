/* Questions to a profile. */
#include "cost/counts.h"

#include <xxhash.h>

uint64_t profile_hash(const profile *counts, uint32_t function_index) {
    const uint32_t *first = &counts->sites.first[function_index];
    return XXH3_64bits(counts->counts + first[0], (first[1] - first[0]) * sizeof *counts->counts);
}

uint64_t profile_count(const profile *counts, uint32_t offset) {
    uint32_t low = 0;
    uint32_t high = counts->sites.offsets.count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (counts->sites.offsets.items[middle] <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low == 0 ? 0 : counts->counts[low - 1];
}

uint64_t profile_calls(const profile *counts, uint32_t function_index) {
    const uint32_t *first = &counts->sites.first[function_index];
    return first[0] == first[1] ? 0 : counts->counts[first[0]];
}

function_heat profile_heat(const profile *counts, uint32_t function_index) {
    if (profile_calls(counts, function_index) == 0)
        return HEAT_COLD;
    return counts->work[function_index] >= counts->least_hot_work ? HEAT_HOT : HEAT_WARM;
}
