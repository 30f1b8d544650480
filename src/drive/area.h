/* Finding the parts of a function that can be driven: sets of blocks with a single entry. */
#ifndef DRIVE_AREA_H
#define DRIVE_AREA_H

#include "drive/tools.h"
#include "graph/analysis.h"

typedef enum {
    ENTER_WHOLE,  /* at the top of the head; jumps back to it stay inside */
    ENTER_ONCE,   /* at the top of the head; jumps back to it leave, so this is one trip */
    ENTER_BRANCH, /* at the head's terminator; the rest of the head is outside */
} area_entry;

/* Lives in the graph's scratch arena. */
typedef struct {
    block_id head;
    area_entry entry;
    index_vector blocks; /* in layout order, so the head first */
    index_map members;
    uint32_t node_count;
    bool has_effects; /* other than the traps of arithmetic and of `unreachable` */
} drive_area;

static inline bool area_holds(const drive_area *area, block_id block) {
    return map_get(&area->members, block) != 0;
}

/* Whether an edge from inside the area to `target` leaves it. */
static inline bool area_is_exit(const drive_area *area, block_id target) {
    return target == area->head ? area->entry != ENTER_WHOLE : !area_holds(area, target);
}

/* In the sense of `has_effects`. */
bool area_node_has_effect(const graph *function, node_id node);
/* The first node of one of its blocks that belongs to the area. */
node_id area_first_node(const graph *function, const drive_area *area, block_id block);

/* The blocks that can reach a back edge of `header`. */
drive_refusal area_of_loop(const graph *function, const control_flow *flow, block_id header,
                           drive_area *area);
/* A block's branch and the few blocks up to where its ways meet again, if they do. */
bool area_of_branch(const graph *function, const control_flow *flow, block_id block,
                    drive_area *area);
/* The nearest branching block that dominates `block`, or 0. */
block_id area_guard(const graph *function, const control_flow *flow, block_id block);
/* Adds the blocks without effects that follow an area, if that leaves it with one way out. */
bool area_join_exits(const graph *function, const control_flow *flow, drive_area *area);
/* Extends an area up to the branch that guards it, if that leaves it with one way out. */
bool area_take_guard(const graph *function, const control_flow *flow, drive_area *area);

/* Moves the blocks that only leave a loop out from between its own, so that a copy of its code may
 * jump to them. Not possible where a try begins among them. */
bool area_can_compact(const graph *function, const drive_area *area);
void area_compact(graph *function, const drive_area *area);

#endif
