/* Tells accesses from different roots apart, by what is known of their addresses. */
#ifndef FACTS_ALIASING_H
#define FACTS_ALIASING_H

#include "facts/facts.h"
#include "facts/stretch.h"

/* Whether ranges and known bits show that two loads or stores share no byte. The root of `second`
 * must not be computed anew between the two. */
bool aliasing_are_apart(const graph *function, const graph_facts *facts, node_id first,
                        node_id second);

/* A load gives what an earlier access left or found in its place, unless one of the stores in
 * between overlaps it. */
typedef struct {
    node_id stores[STRETCH_WRITES]; /* those that the facts do not tell apart from the load */
    uint32_t store_count;
    bool has_loop;
} alias_doubts;

/* By load that numbering gave no leader: the latest access to its place that dominates it, or 0. */
node_id *aliasing_find_earlier_accesses(const graph *function, const graph_facts *facts);
/* The value of such an access, if `load` would give exactly that; or 0. */
node_id aliasing_value_of(const graph *function, node_id earlier, node_id load);
/* False if more than plain stores from other roots may change the place in between. */
bool aliasing_list_doubts(const graph *function, const graph_facts *facts, node_id earlier,
                          node_id load, alias_doubts *out);

#endif
