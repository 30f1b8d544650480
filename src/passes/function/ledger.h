/* What a change to the graph would save once it is emitted, and edits that keep that estimate
 * current. A value with one use waits on the stack for nothing. A second use costs a local.tee and
 * a local.get, and each further one a local.get. A constant is written out at every use. */
#ifndef PASSES_FUNCTION_LEDGER_H
#define PASSES_FUNCTION_LEDGER_H

#include "graph/analysis.h"
#include "passes/function/pass.h"

typedef struct {
    int32_t bytes;
    float steps; /* instructions run, for each call of the function */
} code_cost;

typedef struct {
    uint32_t count;
    uint32_t by_phis;
    node_id users; /* all of them xor-ed, so that one of two gives the other */
    bool cannot_trap;
} ledger_entry;

typedef struct {
    graph *function;
    const pass_context *context;
    const float *frequencies; /* by block */
    VECTOR(ledger_entry) entries;
} ledger;

/* `safe` says by node which ones cannot trap; it may be NULL. */
ledger ledger_open(graph *function, const pass_context *context, const control_flow *flow,
                   const bool *safe);
ledger_entry *ledger_entry_of(ledger *books, node_id node);
/* Whether the node may go once nothing uses it. */
bool ledger_is_removable(ledger *books, node_id node);
bool ledger_is_in_local(ledger *books, node_id node);

/* Of an instruction of that size in the block of `place`. */
code_cost ledger_instruction(const ledger *books, node_id place, uint32_t bytes);
/* Of one more use of `value`, by `user`. */
code_cost ledger_cost_of_use(ledger *books, node_id value, node_id user);
/* What goes if `user` stops using its operand at `position`. */
code_cost ledger_gain_of_release(ledger *books, node_id user, uint32_t position);
/* What goes with a node: its instruction and its uses of its operands. */
code_cost ledger_gain_of_removal(ledger *books, node_id node);
/* The balance of making all users of `node` use `value`. */
code_cost ledger_gain_of_replacement(ledger *books, node_id node, node_id value);
/* Whether a balance is worth having at the chosen level. */
bool ledger_pays(const ledger *books, code_cost gain);

void ledger_set_operand(ledger *books, node_id user, uint32_t position, node_id value);
void ledger_drop_last_operand(ledger *books, node_id user);
void ledger_remove(ledger *books, node_id node);
void ledger_replace(ledger *books, node_id node, node_id value);

/* Tells `explain` of a replacement that is about to be made. */
void ledger_note_replacement(const ledger *books, pass_context *context, const char *technique,
                             node_id node, node_id value, const char *proof);

static inline code_cost cost_plus(code_cost first, code_cost second) {
    return (code_cost){first.bytes + second.bytes, first.steps + second.steps};
}

static inline code_cost cost_minus(code_cost first, code_cost second) {
    return (code_cost){first.bytes - second.bytes, first.steps - second.steps};
}

#endif
