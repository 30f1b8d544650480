/* One way through a fragment that is being driven, and one operation on it. */
#ifndef DRIVE_STEP_H
#define DRIVE_STEP_H

#include "drive/cells.h"
#include "drive/process.h"

typedef struct {
    block_id block;  /* of the residue; it has no terminator yet */
    block_id source; /* of the fragment: the block that it has last been in */
    node_id *values; /* by node of the fragment: the residue's node that holds it */
    cell_list cells;
} drive_thread;

typedef struct {
    process *tree;
    const graph *body;
    index_map holders; /* from a term to the last node of the residue that has it */
} stepper;

/* Gives `node` of the fragment its value in the thread, adding to the residue what that takes.
 * Returns false if it always traps. */
bool step_node(stepper *state, drive_thread *thread, node_id node);
/* Appends a copy of `node` to the thread's block, on the thread's values. */
node_id step_copy(stepper *state, const drive_thread *thread, node_id node);

/* Records the term of a node of the residue. For TERM_NONE, an integer gets a fresh variable. */
void step_name(stepper *state, node_id node, term value);
node_id step_constant(stepper *state, const graph_node *constant);
/* A constant or a node that is available in `block` and has this term, or 0. */
node_id step_find(stepper *state, block_id block, value_type type, term value);

#endif
