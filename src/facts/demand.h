/* How much of each integer value its users can see. A value may be replaced by one that agrees
 * with it on what is demanded; any number of such changes may be made together, since a demand
 * rests on no fact but constants. After one, though, facts_of no longer describes that value or
 * those computed from it. */
#ifndef FACTS_DEMAND_H
#define FACTS_DEMAND_H

#include "graph/graph.h"

typedef struct {
    uint64_t bits;
    bool only_truth; /* besides, it matters only whether the value is zero */
} value_demand;

/* By node, for a tidy graph, in its scratch arena. */
value_demand *facts_compute_demands(const graph *function);
/* What one user demands of its operand at `position`, given the demand on the user. */
value_demand facts_operand_demand(const graph *function, node_id user, uint32_t position,
                                  value_demand on_user);

/* Adds one more user's demand. Returns whether `total` grew. */
bool demand_grow(value_demand *total, value_demand more);

#endif
