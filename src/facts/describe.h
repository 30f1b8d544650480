/* A node's facts as text, for `explain`. */
#ifndef FACTS_DESCRIBE_H
#define FACTS_DESCRIBE_H

#include "facts/demand.h"
#include "facts/facts.h"

/* Appends a remark such as "4..252, zeros 0xffffff03, demanded 0xff", or nothing if nothing is
 * known. */
void facts_describe(const graph *function, const graph_facts *facts, const value_demand *demands,
                    node_id node, arena *memory, byte_vector *text);

#endif
