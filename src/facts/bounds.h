/* What accesses that have succeeded say about later ones. A memory never shrinks, so an address
 * that was in bounds once stays so, and it lies below the memory's maximum. */
#ifndef FACTS_BOUNDS_H
#define FACTS_BOUNDS_H

#include "facts/facts.h"

typedef struct memory_bounds memory_bounds;

/* Note and ask about nodes in order, taking the blocks in the preorder of facts_numbers. */
memory_bounds *bounds_create(const graph *function, const graph_facts *facts);
/* Records that `node`, which need not be an access, did not trap. */
void bounds_note(memory_bounds *bounds, node_id node);
/* How much can be added to `address` without wrapping, in `block`. */
uint64_t bounds_headroom(memory_bounds *bounds, block_id block, uint32_t memory, node_id address);

/* By node: whether it is a load, store or division that cannot trap where it stands, or repeats an
 * operation that did not. */
bool *facts_find_safe_nodes(const graph *function, const graph_facts *facts);

#endif
