/* The tree that the layout follows: the dominator tree, or that tree with each block that leaves a
 * loop hung from the loop's header instead. */
#ifndef PASSES_FUNCTION_LAYOUT_TREE_H
#define PASSES_FUNCTION_LAYOUT_TREE_H

#include "graph/analysis.h"

typedef struct {
    block_id first_child, next_sibling; /* in the old layout's order, but exits last */
    bool is_exit;                       /* of the loop that its parent heads */
} layout_place;

/* By block, in the scratch arena. */
layout_place *layout_tree(const graph *function, const control_flow *flow, bool separates_exits);

#endif
