/* What code would cost once emitted, without emitting it. */
#ifndef DRIVE_ESTIMATE_H
#define DRIVE_ESTIMATE_H

#include "graph/graph.h"

typedef struct {
    uint32_t bytes;
    uint32_t *steps; /* by block: the instructions that it runs; in the scratch arena */
} code_estimate;

/* Of a fragment's body or a replacement. */
code_estimate estimate_code(const graph *code);

#endif
