/* What the files of the evaluate pass share. */
#ifndef PASSES_FUNCTION_EVALUATOR_H
#define PASSES_FUNCTION_EVALUATOR_H

#include "facts/demand.h"
#include "facts/facts.h"
#include "passes/function/pass.h"

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    cost_model costs;
    uint32_t node_count;   /* when the facts were computed */
    value_demand *demands; /* by node: of the users that have been visited */
    int32_t *class_gains;  /* by leader: the bytes that reusing it everywhere would save */
    bool changed;
} evaluator;

static inline void evaluate_count(evaluator *state, uint64_t *counter) {
    (*counter)++;
    state->changed = true;
}

/* Makes the users of `node` use `value`, and passes their demand on to it. */
void evaluate_replace(evaluator *state, node_id node, node_id value, uint64_t *counter);
/* Records what a node that stays needs of its operands. */
void evaluate_demand_operands(evaluator *state, node_id user);
void evaluate_demand_all(evaluator *state, node_id node);
/* A constant that agrees with an integer node on what is demanded of it, or 0. */
node_id evaluate_constant_for(const evaluator *state, node_id node);

/* Drops the edges that cannot be taken. */
bool evaluate_branches(graph *function, pass_context *context, const graph_facts *facts);

/* Forwards loads through merges, and past stores that the facts tell apart from them. */
void evaluate_loads(evaluator *state);

/* A value at hand that agrees with an integer operation on what is demanded of it, or 0. */
node_id evaluate_bypass(const evaluator *state, node_id node);
/* Gives the node a cheaper opcode or cheaper operands. */
void evaluate_cheapen(evaluator *state, node_id node);
/* The constant with the shortest encoding that has `bits` wherever `fixed` is set. */
node_id evaluate_shortest_constant(graph *function, value_type type, uint64_t bits, uint64_t fixed);

/* One of a phi's operands, or the condition that chooses among them, that it always equals; or 0.
 */
node_id evaluate_merged_value(const evaluator *state, node_id phi);
/* Where a test has shown that the phi's local holds a constant already, spares setting it. */
void evaluate_phi_constants(evaluator *state, node_id phi);

/* Removes an instruction of wide arithmetic, if both its halves can be had more cheaply. */
bool evaluate_wide(evaluator *state, node_id node);

#endif
