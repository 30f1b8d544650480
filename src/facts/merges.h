/* What holds of loads after a merge, and of values computed from them, for each edge into it. */
#ifndef FACTS_MERGES_H
#define FACTS_MERGES_H

#include "facts/contents.h"
#include "facts/facts.h"

typedef struct {
    block_id source, merge;
    uint32_t index; /* among the predecessors */
} merge_edge;

/* The cell that a load reads, if that differs from edge to edge; else NULL. */
const memory_cell *merges_cell_of(const graph_facts *facts, node_id node);
/* The merge of such a load, if the node is one or is computed from one in a few steps; else 0. */
block_id merges_find_below(const graph_facts *facts, node_id node);
/* A node that has the value of `node` already on the edge, or 0. */
node_id merges_value_on_edge(const graph_facts *facts, node_id node, merge_edge edge);
/* What holds of an integer node in the runs that last entered the merge by this edge. */
value_facts merges_facts_by_edge(const graph_facts *facts, node_id node, merge_edge edge);

#endif
