/* Value numbering: which nodes are equal by construction, or because memory still holds what was
 * stored or loaded. Equality speaks of the runs in which a node does not trap. */
#ifndef FACTS_NUMBERING_H
#define FACTS_NUMBERING_H

#include "graph/analysis.h"

/* Of a load: it reads bytes of the integer `value`, from bit `shift` up. Of a store or global.set:
 * the place holds `value` already. */
typedef struct {
    node_id value; /* or 0 */
    uint32_t shift;
    const struct memory_cell *merged; /* of a load: it reads this cell, which differs by edge */
} memory_origin;

typedef struct {
    block_id *preorder; /* the blocks by their `enter`; each comes after all its forward edges */
    node_id *leaders;   /* by node: the first equal one, which dominates it; else itself */
    memory_origin *origins; /* by node */
    const struct memory_contents *contents;
    uint32_t count; /* of the nodes that there were */
} value_numbers;

static inline node_id leader_of(const value_numbers *numbers, node_id node) {
    return node < numbers->count ? numbers->leaders[node] : node;
}

value_numbers facts_number_values(const graph *function, const control_flow *flow);

#endif
