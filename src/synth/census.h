/* How often each kind of expression occurs in a module. One search serves every occurrence of its
 * problem, so common expressions are worth more effort. */
#ifndef SYNTH_CENSUS_H
#define SYNTH_CENSUS_H

#include "graph/graph.h"

typedef struct {
    index_map counts;
    uint64_t common; /* a hash of the kinds that are common, whatever their order */
    uint32_t boost;  /* 1, or more for a module so small that there is time to spare */
} synth_census;

/* Counts each integer operation together with the constant that comes right before it. */
synth_census census_take(arena *memory, const wasm_module *module);
/* Whether the module has this node's operation with its constant many times. */
bool census_is_common(const synth_census *census, const graph *function, node_id node);

/* Equal fingerprints give every slice the same budget. */
static inline uint64_t census_fingerprint(const synth_census *census) {
    return hash_mix(census->common, census->boost);
}

#endif
