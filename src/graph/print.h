/* A graph as text or as Graphviz. Nothing of the module's own text appears in either. */
#ifndef GRAPH_PRINT_H
#define GRAPH_PRINT_H

#include "graph/graph.h"

/* Appends a remark about a node to `out`, or nothing. It must not hold quotes or line ends. */
typedef struct {
    void (*write)(void *data, node_id node, arena *memory, byte_vector *out);
    void *data;
} node_remarks;

/* These append to `out`, which grows in `memory`. `remarks` may be NULL. */
void graph_print_text(const graph *function, const node_remarks *remarks, arena *memory,
                      byte_vector *out);
void graph_print_graphviz(const graph *function, const node_remarks *remarks, arena *memory,
                          byte_vector *out);

#endif
