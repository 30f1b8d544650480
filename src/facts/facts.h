/* What is known about the integer values of a tidy graph.
 *
 * The configuration of a block is the set of branch conditions that dominate it, over the graph's
 * own nodes. Since values are in SSA form, it survives calls and loop heads. Results live in the
 * graph's scratch arena. They stay true while nodes are replaced by equal values; a node made
 * later is unknown. */
#ifndef FACTS_FACTS_H
#define FACTS_FACTS_H

#include "facts/numbering.h"
#include "facts/value.h"

typedef struct graph_facts graph_facts;

/* The branch on `value` in block `source` was taken, and `value` is still the value it tested. */
typedef struct path_condition {
    node_id value; /* an i32 */
    block_id source;
    uint32_t min, max;                  /* unsigned: 0 to 0 for false, 1 to UINT32_MAX for true */
    const struct path_condition *outer; /* the next one up the dominator tree, or NULL */
} path_condition;

graph_facts *facts_compute(const graph *function);

const control_flow *facts_control_flow(const graph_facts *facts);
const value_numbers *facts_numbers(const graph_facts *facts);
/* The first node that is known to equal `node`, and which dominates it; else `node` itself. */
node_id facts_leader(const graph_facts *facts, node_id node);

/* 32, 64, or 0 for a type that is no integer. The queries below are for integer nodes. */
static inline uint32_t facts_width(value_type type) {
    if (type == TYPE_I32)
        return 32;
    return type == TYPE_I64 ? 64 : 0;
}

/* What holds wherever the node is available. It may rest on the conditions of the node's block. */
value_facts facts_of(const graph_facts *facts, node_id node);
/* What holds in a block that the node's definition dominates. */
value_facts facts_at(const graph_facts *facts, node_id node, block_id block);
/* The innermost condition that holds in a block, or NULL. */
const path_condition *facts_conditions(const graph_facts *facts, block_id block);

/* These are about an edge that the graph had when the facts were computed. */
value_facts facts_on_edge(const graph_facts *facts, node_id node, block_id source, block_id target);
bool facts_edge_is_possible(const graph_facts *facts, block_id source, block_id target);
/* For two nodes of one type, which need not be an integer. */
bool facts_equal_on_edge(const graph_facts *facts, node_id first, node_id second, block_id source,
                         block_id target);

/* The same in `block` wherever the i32 `condition` has that truth; so true if it never has. */
bool facts_equal_if(const graph_facts *facts, node_id first, node_id second, block_id block,
                    node_id condition, bool holds);

#endif
