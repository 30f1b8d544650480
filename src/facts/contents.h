/* What memories and globals are known to hold, along the walk of numbering.c. */
#ifndef FACTS_CONTENTS_H
#define FACTS_CONTENTS_H

#include "facts/access.h"

enum { MAX_MERGED_CELLS = 4 };

/* A place that holds the low bytes of `value`. If that is 0, what it holds depends on the edge by
 * which `merge` was entered. */
typedef struct memory_cell {
    memory_access place; /* an access of just this place has succeeded */
    node_id value;
    uint32_t opcode; /* of a load that gives exactly the value, if one is known to */
    node_id access;  /* one that made the cell, on some path */
    block_id merge;
    uint32_t edge_count;
    const struct memory_cell **edges; /* by predecessor */
} memory_cell;

typedef struct {
    const memory_cell **items;
    uint32_t count;
} known_cells;

typedef struct memory_contents memory_contents;

memory_contents *contents_create(const graph *function, const control_flow *flow,
                                 value_numbers *numbers);
void contents_enter(memory_contents *contents, block_id block);
/* Gives a read or write its leader and origin. Returns the node's effects. */
uint32_t contents_visit(memory_contents *contents, node_id node);
void contents_leave(memory_contents *contents, block_id block);

/* Once the walk is over. */
known_cells contents_at_end(const memory_contents *contents, block_id block);
/* The one that an access with the same address, offset and size made, or NULL. */
const memory_cell *contents_find(known_cells cells, const memory_access *place);
/* Whether `read`, of `size` bytes, gives exactly the value of a cell that contains its place. */
bool contents_gives_value(const graph *function, const memory_cell *known, const graph_node *read,
                          uint32_t size);

#endif
