/* Restores SSA form after code is copied, when one value has come to have several definitions.
 *
 *     ssa_repair *repair = ssa_create(function);    once all blocks and edges are in place
 *     ssa_begin(repair, original);                  then, for each value in turn
 *     ssa_define(repair, its_block, original);      unless the original is gone
 *     ssa_define(repair, other_block, copy);
 *     ssa_rewrite(repair, user);                    for each user that a copy may reach
 *
 * The work for a value is linear in the blocks where it is live. The graph need not be tidy. */
#ifndef GRAPH_SSA_H
#define GRAPH_SSA_H

#include "graph/graph.h"

typedef struct ssa_repair ssa_repair;

/* Lives in the graph's scratch arena. No block may be added while it is in use. */
ssa_repair *ssa_create(graph *function);
/* Forgets the last value. New phis take their type and home from `original`. */
void ssa_begin(ssa_repair *repair, node_id original);
/* Says what the value is at the end of a block. All definitions come before the first rewrite. */
void ssa_define(ssa_repair *repair, block_id block, node_id value);
/* Updates the operands of `user` that are the original. A user that is no phi and stands in a block
 * with a definition is taken to come after that definition. */
void ssa_rewrite(ssa_repair *repair, node_id user);

#endif
