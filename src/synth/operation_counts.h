/* How often each kind of expression occurs in a module. One search serves every occurrence of its
 * problem, so common expressions are worth more effort. */
#ifndef SYNTH_OPERATION_COUNTS_H
#define SYNTH_OPERATION_COUNTS_H

#include "graph/graph.h"

typedef struct {
    index_map counts;
    uint64_t common; /* a hash of the kinds that are common, whatever their order */
    uint32_t boost;  /* 1, or more for a module so small that there is time to spare */
} operation_counts;

/* Counts each integer operation together with the constant that comes right before it. */
operation_counts count_operations(arena *memory, const wasm_module *module);
/* Whether the module has this node's operation with its constant many times. */
bool operation_is_common(const operation_counts *operations, const graph *function, node_id node);

/* Equal fingerprints give every slice the same budget. */
static inline uint64_t operation_counts_hash(const operation_counts *operations) {
    return hash_mix(operations->common, operations->boost);
}

#endif
