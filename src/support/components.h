/* The strongly connected components of a directed graph. */
#ifndef SUPPORT_COMPONENTS_H
#define SUPPORT_COMPONENTS_H

#include "support/vector.h"

typedef struct {
    uint32_t *of_node;  /* each node's component. No edge leads to a higher one */
    index_vector order; /* the nodes, by component */
} component_list;

/* `successors` goes by node. */
component_list find_components(arena *memory, const index_vector *successors, uint32_t node_count);

#endif
