/* SSA construction for the lifter. Blocks are filled one at a time in layout order, recording what
 * each reads and writes; when the whole control flow is known, the reads are tied to the writes. */
#ifndef GRAPH_VARIABLES_H
#define GRAPH_VARIABLES_H

#include "graph/graph.h"

typedef struct {
    block_id block;
    node_id value;
    node_id preceding; /* of a write: the node after which the block first wrote it, or 0 */
} variable_access;

typedef VECTOR(variable_access) access_vector;

/* A local, or a slot through which branches pass a value to a label. */
typedef struct {
    value_type type;
    variable_access current; /* its value in the block that touched it last */
    access_vector writes;    /* the last one of each block */
    access_vector reads;     /* placeholders for its value on entry to a block */
} variable;

/* The locals come first. */
typedef VECTOR(variable) variable_vector;

node_id variable_read(graph *function, variable *source, block_id block);
void variable_write(graph *function, variable *target, block_id block, node_id value);

typedef enum { RESOLVED, UNRESOLVED_IN_HANDLER, UNRESOLVED_IN_BUDGET } resolution;

/* Replaces every placeholder, adding phis. That is impossible for a local that a try body writes
 * before something that may throw and that its handler reads, and too costly where many locals meet
 * on many edges. Such locals are marked in `pinned`, and the function must be lifted again with
 * them kept as locals. */
resolution variables_resolve(graph *function, const variable_vector *variables, bool *pinned);

#endif
