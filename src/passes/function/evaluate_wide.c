/* Does without an instruction of wide arithmetic, which has no effect and never traps.
 *
 * Its low half is always a plain i64 operation, which is shorter. So it can go whenever its high
 * half is unused, is a constant, or takes no carry from below; and also where it is a repetition.
 */
#include "facts/wide.h"
#include "passes/function/evaluator.h"

static int32_t use_count(evaluator *state, node_id node) {
    return cost_uses(&state->costs, node)->count;
}

/* A constant is written out at each use, where the half took a local.get. */
static node_id paying_constant(evaluator *state, node_id node, node_id half) {
    node_id constant = evaluate_constant_for(state, half);
    if (constant == 0)
        return 0;
    int64_t extra = ((int64_t)node_size(state->function, constant) - LOCAL_ACCESS_BYTES) *
                    use_count(state, half);
    return extra <= cost_gain_of_removal(&state->costs, node).bytes ? constant : 0;
}

static bool never_carries(const evaluator *state, node_id node) {
    const graph_node *subject = node_at(state->function, node);
    if (subject->operand_count != WIDE_MOST_OPERANDS)
        return false;
    value_facts operands[WIDE_MOST_OPERANDS];
    for (uint32_t position = 0; position < WIDE_MOST_OPERANDS; position++)
        operands[position] =
            facts_at(state->facts, graph_operand(state->function, node, position), subject->block);
    return wide_carry(subject->opcode, operands).range.max == 0;
}

/* Turns a half into the plain operation on that half of each operand. */
static void narrow(evaluator *state, node_id node, node_id half) {
    graph *function = state->function;
    graph_node *subject = node_at(function, half);
    uint32_t opcode = node_at(function, node)->opcode, first = subject->immediate.index;
    subject->opcode = (uint16_t)wide_narrow_opcode(opcode);
    subject->immediate = (wasm_immediate){0};
    graph_add_operand(function, half, node);
    cost_model_set_operand(&state->costs, half, 0, graph_operand(function, node, first));
    cost_model_set_operand(&state->costs, half, 1,
                           graph_operand(function, node, first + wide_second_low(opcode)));
    evaluate_demand_operands(state, half);
    evaluate_count(state, &state->context->counters->operations_simplified);
}

static bool reuse_pays(evaluator *state, node_id node, const node_id halves[WIDE_HALVES]) {
    code_cost gain = cost_gain_of_removal(&state->costs, node);
    for (uint32_t half = 0; half < WIDE_HALVES; half++) {
        node_id earlier = facts_leader(state->facts, halves[half]);
        if (earlier == halves[half])
            return false;
        if (use_count(state, halves[half]) != 0)
            gain = cost_minus(gain, cost_of_use(&state->costs, earlier, node));
        /* The high half is on top of the stack, and so is always set or dropped. */
        if (half == WIDE_HIGH || cost_is_in_local(&state->costs, halves[half]))
            gain = cost_plus(gain, cost_at(&state->costs, node, LOCAL_ACCESS_BYTES));
    }
    return cost_accept(state->costs.policy, gain);
}

bool evaluate_wide(evaluator *state, node_id node) {
    node_id low = node_at(state->function, node)->next;
    const node_id halves[WIDE_HALVES] = {low, node_at(state->function, low)->next};
    counters *counts = state->context->counters;
    node_id values[WIDE_HALVES];
    for (uint32_t half = 0; half < WIDE_HALVES; half++)
        values[half] = paying_constant(state, node, halves[half]);
    bool is_needed = use_count(state, halves[WIDE_HIGH]) != 0 && values[WIDE_HIGH] == 0 &&
                     !never_carries(state, node);
    if (is_needed && !reuse_pays(state, node, halves))
        return false;
    for (uint32_t half = 0; half < WIDE_HALVES; half++) {
        if (use_count(state, halves[half]) == 0) {
            cost_model_remove(&state->costs, halves[half]);
        } else if (values[half] != 0) {
            evaluate_replace(state, halves[half], values[half], &counts->constants_found);
        } else if (is_needed) {
            evaluate_replace(state, halves[half], facts_leader(state->facts, halves[half]),
                             &counts->values_reused);
        } else {
            narrow(state, node, halves[half]);
        }
    }
    cost_model_remove(&state->costs, node);
    state->changed = true;
    return true;
}
