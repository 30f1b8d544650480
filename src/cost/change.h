/* What it would cost to replace a value by a few new instructions: those that appear, those that
 * die with their last use, and the locals that carry a value to its users. Time is for one run of
 * the value's block.
 *
 * Unlike a gain of model.h, this is a sum over the nodes of the graph, and an estimate never
 * promises more than that sum loses. So any series of changes that each lower it is finite. */
#ifndef COST_CHANGE_H
#define COST_CHANGE_H

#include "cost/model.h"

enum { CHANGE_NODE_LIMIT = 64, CHANGE_DIVISION_LIMIT = 12 };

typedef struct {
    node_id node;
    value_uses uses;
    bool gained; /* the new code uses it */
    bool dies;
} use_change;

/* A change that is being weighed. */
typedef struct {
    node_id root; /* the node that it replaces */
    code_cost cost;
    /* The pattern's divisions, whose traps the new code takes over. */
    node_id divisions[CHANGE_DIVISION_LIMIT];
    uint32_t division_count;
    uint32_t count;
    use_change changes[CHANGE_NODE_LIMIT];
    bool overflowed;
} cost_change;

/* To weigh a replacement of `root`: begin, list what the new code is made of, say what takes over
 * the root's users, and end. */
void change_begin(cost_change *entry, node_id root);
void change_add_cost(cost_change *entry, code_cost cost);
void change_add_operand(const cost_model *costs, cost_change *entry, node_id operand);
void change_hand_to_node(const cost_model *costs, cost_change *entry, node_id heir);
void change_hand_to_constant(const cost_model *costs, cost_change *entry, code_cost constant);
/* Returns false if the change reaches too far to be weighed. */
bool change_end(const cost_model *costs, cost_change *entry);

/* Makes the change: `heir` replaces the root and what dies is removed. The nodes from `first_new`
 * on are the new code. */
void change_commit(cost_model *costs, const cost_change *entry, node_id heir, node_id first_new);

#endif
