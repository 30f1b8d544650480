/* A node's facts as text, for `explain`. */
#ifndef FACTS_DESCRIBE_H
#define FACTS_DESCRIBE_H

#include "facts/demand.h"
#include "facts/facts.h"

/* Writes a terminated line such as "4..252, zeros 0xffffff03, demanded 0xff" into `text`. It is
 * empty if nothing is known. */
void facts_describe(const graph *function, const graph_facts *facts, const value_demand *demands,
                    node_id node, char *text, size_t capacity);

#endif
