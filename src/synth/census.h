/* How often each kind of expression occurs in a module. One search serves every occurrence of its
 * problem, so common expressions are worth more effort. */
#ifndef SYNTH_CENSUS_H
#define SYNTH_CENSUS_H

#include "graph/graph.h"

typedef struct {
    index_map counts;
    uint64_t code_bytes;
} synth_census;

/* Counts each integer operation together with the constant that comes right before it. */
synth_census census_take(arena *memory, const wasm_module *module);
/* How often the module had this node's operation and constant; 0 if it has no constant. */
uint32_t census_count(const synth_census *census, const graph *function, node_id node);

#endif
