/* What memories and globals are known to hold, along the walk of numbering.c. */
#ifndef FACTS_CONTENTS_H
#define FACTS_CONTENTS_H

#include "facts/numbering.h"

typedef struct memory_contents memory_contents;

memory_contents *contents_create(const graph *function, const control_flow *flow,
                                 value_numbers *numbers);
void contents_enter(memory_contents *contents, block_id block);
/* Gives a read or write its leader and origin. Returns the node's effects. */
uint32_t contents_visit(memory_contents *contents, node_id node);
void contents_leave(memory_contents *contents, block_id block);

#endif
