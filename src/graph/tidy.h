/* Transition chain compression, which also restores a graph's invariants after a pass. */
#ifndef GRAPH_TIDY_H
#define GRAPH_TIDY_H

#include "graph/graph.h"

/* Removes unreachable blocks, phis of one value and unused nodes without effects, decides
 * branches on constants, joins chains of blocks and bypasses empty ones. */
void graph_tidy(graph *function);

/* Sends edges past the blocks that only jump, and keeps every block, operation and branch. */
void graph_shorten_jumps(graph *function);

/* Whether the phis of a block that ends in a jump feed nothing but its successor's phis. */
bool graph_phis_only_pass_on(const graph *function, block_id block, const uint32_t *uses);
/* `middle` holds only phis and a jump, is no loop header, and its phis feed only its successor's.
 * Sends its predecessor number `entry` straight on, if that is possible. Updates `uses` if given.
 */
bool graph_bypass_edge(graph *function, block_id middle, uint32_t entry, uint32_t *uses);

/* Fails with FAILURE_INTERNAL unless the invariants of graph.h hold. */
void graph_check(const graph *function);

#endif
