/* What a whole graph costs: estimated without emitting it, or measured. */
#ifndef COST_ESTIMATE_H
#define COST_ESTIMATE_H

#include "cost/cost.h"
#include "graph/graph.h"

typedef struct {
    uint32_t bytes;
    uint32_t *steps; /* by block: the instructions that it runs; in the scratch arena */
} code_estimate;

/* Of a fragment's body or a replacement. */
code_estimate estimate_code(const graph *code);
/* The size of a tidy graph once emitted. */
uint32_t cost_emitted_bytes(const graph *function, const settings *chosen);

#endif
