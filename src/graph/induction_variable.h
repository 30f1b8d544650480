/* Induction variables: the phis of a loop header to which every trip adds the same constant. */
#ifndef GRAPH_INDUCTION_VARIABLE_H
#define GRAPH_INDUCTION_VARIABLE_H

#include "graph/analysis.h"

typedef struct {
    node_id phi;
    uint64_t step;  /* zero-extended */
    node_id next;   /* what the last back edge brings */
    block_id latch; /* that edge's source */
    uint32_t back_edges;
} induction_variable;

/* The operand to which `node` adds a constant, which goes to `step`; or 0. */
node_id node_stepped_from(const graph *function, node_id node, uint64_t *step);
bool induction_variable_of(const graph *function, const control_flow *flow, node_id phi,
                           induction_variable *found);

#endif
