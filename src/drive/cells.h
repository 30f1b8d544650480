/* The few places in memory whose contents driving knows, from its own loads and stores. */
#ifndef DRIVE_CELLS_H
#define DRIVE_CELLS_H

#include "graph/graph.h"
#include "solver/term.h"

enum { MAXIMUM_CELLS = 16 };

typedef struct {
    term address;
    uint32_t memory;
    uint64_t offset;
    uint32_t load; /* the opcode that reads `value` there */
    node_id value;
} memory_cell;

typedef struct {
    memory_cell items[MAXIMUM_CELLS];
    uint32_t count;
} cell_list;

/* In these, `access` is any node, and `address` is the term of its first operand. */

/* What a load would read without trapping, or 0 if that is not known. */
node_id cells_read(const cell_list *cells, const term_table *terms, const graph_node *access,
                   term address);
/* Accounts for a node with these effects. `value` is what it loaded or stored. */
void cells_update(cell_list *cells, term_table *terms, const graph_node *access, uint32_t effects,
                  term address, node_id value);
/* Keeps the cells that `other` has too. */
void cells_intersect(cell_list *cells, const cell_list *other);

#endif
