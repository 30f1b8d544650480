/* Reachability in a directed graph whose nodes are numbers. */
#ifndef VERIFY_DIGRAPH_H
#define VERIFY_DIGRAPH_H

#include "support/vector.h"

typedef VECTOR(index_vector) digraph; /* by node, its successors */

digraph digraph_reversed(arena *memory, const digraph *edges);

/* Marks the successors of the marked nodes, and so on from those of them that `relays` holds of.
 * NULL stands for all. */
void digraph_spread(arena *memory, const digraph *edges, bool *marks, const bool *relays);

#endif
