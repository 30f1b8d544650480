/* Services for passes. */
#include "passes/function/pass.h"

#include "cost/frequency.h"
#include "facts/facts.h"
#include "support/clock.h"

#include <inttypes.h>
#include <stdio.h>

enum { NAME_SIZE = 64 };

bool pass_out_of_time(const pass_context *context) {
    return context->deadline > 0 && clock_seconds() >= context->deadline;
}

bool pass_may_merge(const graph *function, const pass_context *context, node_id first,
                    node_id second) {
    return context->positions.table == NULL ||
           (node_effects(function, first) & (EFFECT_TRAPS | EFFECT_THROWS)) == 0 ||
           positions_agree(context->positions, node_at(function, first)->offset,
                           node_at(function, second)->offset);
}

static void name_value(const graph *function, node_id node, char text[NAME_SIZE]) {
    const graph_node *subject = node_at(function, node);
    const char *name = subject->opcode == NODE_PHI ? "phi" : "value";
    if (subject->opcode < WASM_OPCODE_COUNT)
        name = wasm_opcode_describe(subject->opcode)->name;
    if (node_is_constant(subject) && type_is_integer(subject->type))
        (void)snprintf(text, NAME_SIZE, "%s %" PRId64, name,
                       integer_signed(subject->immediate.bits, facts_width(subject->type)));
    else
        (void)snprintf(text, NAME_SIZE, "%s v%u", name, node);
}

void pass_record_replacement(const graph *function, pass_context *context, const char *technique,
                             node_id node, node_id value, const char *proof) {
    if (context->log == NULL)
        return;
    char before[NAME_SIZE], after[NAME_SIZE];
    name_value(function, node, before);
    name_value(function, value, after);
    record_rewrite(context->log, technique, proof, "%s => %s", before, after);
}

cost_model pass_cost_model(graph *function, pass_context *context, const control_flow *flow,
                           const bool *safe) {
    bool never_traps = context->settings->traps_never_happen;
    cost_model costs = cost_model_open(function);
    costs.policy = pass_policy(context);
    costs.frequencies = cost_frequencies(function, flow, context->profile);
    costs.safe = never_traps ? NULL : safe;
    costs.safe_count = never_traps || safe != NULL ? function->nodes.count : 0;
    return costs;
}
