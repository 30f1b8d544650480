/* What a change to the graph would save once it is emitted, and edits that keep that estimate
 * current. A value with one use waits on the stack for nothing. A second use costs a local.tee and
 * a local.get, and each further one a local.get. A constant is written out at every use. */
#ifndef COST_MODEL_H
#define COST_MODEL_H

#include "cost/cost.h"
#include "cost/counts.h"
#include "graph/analysis.h"

typedef struct {
    int32_t count;
    int32_t near;   /* of those, by instructions of its own block */
    int32_t merges; /* and by phis */
    node_id users;  /* all of them xor-ed, so that one of two gives the other */
} value_uses;

typedef struct {
    graph *function;
    VECTOR(value_uses) uses; /* by node, in the graph's scratch arena */
    /* A pass that asks for gains sets these too: see pass_cost_model. */
    cost_policy policy;
    const float *frequencies; /* by block, so a gain's time is for each call of the function */
    const bool *safe;         /* by node, or NULL for all: it cannot trap */
    uint32_t safe_count;      /* the nodes that `safe` speaks of */
} cost_model;

cost_model cost_model_open(graph *function);
value_uses *cost_uses(cost_model *costs, node_id node);
/* Counts `change` more uses of `value` by `user`, in `uses`. */
void cost_count_use(const graph *function, value_uses *uses, node_id value, node_id user,
                    int32_t change);
void cost_count_operands(cost_model *costs, node_id user, int32_t change);
/* Adds to the uses of `heir` those that it takes over from `node`. */
void cost_inherit_uses(const graph *function, value_uses *uses, node_id heir, node_id node,
                       value_uses handed);

static inline bool cost_cannot_trap(const cost_model *costs, node_id node) {
    return node < costs->safe_count && (costs->safe == NULL || costs->safe[node]);
}

/* Whether the node may go once nothing uses it. */
bool cost_is_removable(cost_model *costs, node_id node);
bool cost_is_in_local(cost_model *costs, node_id node);

/* Of an instruction of that size in the block of `place`. */
code_cost cost_at(const cost_model *costs, node_id place, uint32_t bytes);
/* Of one more use of `value`, by `user`. */
code_cost cost_of_use(cost_model *costs, node_id value, node_id user);
/* What goes if `user` stops using its operand at `position`. */
code_cost cost_gain_of_release(cost_model *costs, node_id user, uint32_t position);
/* What goes with a node: its instruction and its uses of its operands. */
code_cost cost_gain_of_removal(cost_model *costs, node_id node);
/* The balance of making all users of `node` use `value`. */
code_cost cost_gain_of_replacement(cost_model *costs, node_id node, node_id value);

void cost_model_set_operand(cost_model *costs, node_id user, uint32_t position, node_id value);
void cost_model_drop_last_operand(cost_model *costs, node_id user);
void cost_model_remove(cost_model *costs, node_id node);
void cost_model_replace(cost_model *costs, node_id node, node_id value);

#endif
