/* Questions to a profile. */
#include "cost/counts.h"

#include <xxhash.h>

uint64_t profile_hash(const profile *counts, uint32_t function_index) {
    const uint32_t *first = &counts->sites.first[function_index];
    return XXH3_64bits(counts->counts + first[0], (first[1] - first[0]) * sizeof *counts->counts);
}

uint64_t profile_count(const profile *counts, uint32_t offset) {
    const index_vector *starts = &counts->sites.offsets;
    if (starts->count == 0 || offset < starts->items[0])
        return 0;
    return counts->counts[last_at_most(starts, offset)];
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
