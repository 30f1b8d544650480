/* Partial evaluation without a solver: constants, decided branches, values already at hand, and
 * operations that change no bit that anyone sees. It is one walk from the last node to the first.
 *
 * Some steps change a value in bits that its users do not see, which makes the facts about it and
 * its users false. Walking backwards makes that safe. A step relies only on facts about nodes that
 * have not been visited, and on the demands of users that are final. What a loop feeds back would
 * break this order, so it is demanded in full.
 *
 * Walking backwards also meets a large repeated expression before its parts. */
#include "passes/function/pass.h"

#include "facts/access.h"
#include "facts/bounds.h"
#include "passes/function/evaluator.h"
#include "wasm/numeric.h"

/* A repeated expression compresses better than a new local does, which the surcharge allows for. */
enum { SURCHARGE = 2 };

static void add_demand(evaluator *state, node_id node, value_demand more) {
    if (node < state->node_count)
        (void)demand_grow(&state->demands[node], more);
}

void evaluate_demand_operands(evaluator *state, node_id user) {
    const graph *function = state->function;
    for (uint32_t position = 0; position < node_at(function, user)->operand_count; position++) {
        node_id operand = graph_operand(function, user, position);
        if (node_at(function, operand)->block != 0 &&
            type_is_integer(node_at(function, operand)->type))
            add_demand(state, operand,
                       facts_operand_demand(function, user, position, state->demands[user]));
    }
}

void evaluate_demand_all(evaluator *state, node_id node) {
    uint32_t width = facts_width(node_at(state->function, node)->type);
    add_demand(state, node, (value_demand){integer_mask(width), false});
}

/* Plain reasoning demands all of what enters a phi by any edge. */
static void demand_back_edges(evaluator *state) {
    const graph *function = state->function;
    const control_flow *flow = facts_control_flow(state->facts);
    bool is_plain = function->reasoning != REASONING_FULL;
    FOR_EACH_BLOCK (function, block) {
        if (flow->blocks[block].loop_end == 0 && !is_plain)
            continue;
        FOR_EACH_PHI (function, block, phi)
            for (uint32_t position = 0; position < node_at(function, phi)->operand_count;
                 position++)
                if (is_plain ||
                    flow_dominates(flow, block, graph_predecessor(function, block, position)))
                    evaluate_demand_all(state, graph_operand(function, phi, position));
    }
}

void evaluate_replace(evaluator *state, node_id node, node_id value, uint64_t *counter) {
    pass_record_replacement(state->function, state->context, "evaluate", node, value, "facts");
    add_demand(state, value, state->demands[node]);
    cost_model_replace(&state->costs, node, value);
    evaluate_count(state, counter);
}

node_id evaluate_constant_for(const evaluator *state, node_id node) {
    value_type type = node_at(state->function, node)->type;
    value_facts value = facts_of(state->facts, node);
    value_demand demand = state->demands[node];
    if (demand.only_truth && value.range.min != 0)
        return graph_constant(state->function, type, 1);
    if ((demand.bits & ~(value.bits.zeros | value.bits.ones)) != 0)
        return 0;
    return evaluate_shortest_constant(state->function, type, value.bits.ones, demand.bits);
}

/* The stored value itself, if a narrow load gives it back in the bits that are demanded. */
static node_id stored_value(const evaluator *state, node_id load) {
    const graph_node *subject = node_at(state->function, load);
    memory_origin origin = facts_numbers(state->facts)->origins[load];
    if (origin.value == 0 || origin.shift != 0 ||
        node_at(state->function, origin.value)->type != subject->type)
        return 0;
    uint32_t kept = wasm_opcode_describe(subject->opcode)->access_size * 8U;
    value_facts value = facts_at(state->facts, origin.value, subject->block);
    bool unchanged = state->demands[load].bits <= integer_mask(kept) ||
                     range_fits(value.range, kept, access_extends_sign(subject->opcode));
    return unchanged ? graph_resolve(state->function, origin.value) : 0;
}

static bool is_read(const graph_node *node) {
    return access_is_scalar_load(node->opcode) || node->opcode == OP_V128_LOAD ||
           node->opcode == OP_GLOBAL_GET;
}

/* The bytes that reusing `leader` for `node` saves if `leader` has a local anyway. */
static int32_t gain_with_local(evaluator *state, node_id node, node_id leader) {
    int32_t bytes = (int32_t)cost_gain_of_replacement(&state->costs, node, leader).bytes;
    return cost_is_in_local(&state->costs, leader) ? bytes : bytes + LOCAL_ACCESS_BYTES;
}

static void total_class_gains(evaluator *state) {
    FOR_EACH_BLOCK (state->function, block) {
        FOR_EACH_NODE (state->function, block, node) {
            node_id leader = facts_leader(state->facts, node);
            if (leader == node)
                continue;
            int32_t bytes = gain_with_local(state, node, leader);
            if (bytes > 0)
                state->class_gains[leader] += bytes;
        }
    }
}

static bool reuse_pays(evaluator *state, node_id node, node_id value) {
    code_cost gain = cost_gain_of_replacement(&state->costs, node, value);
    if (node_at(state->function, value)->block == 0 || value >= state->node_count ||
        cost_is_in_local(&state->costs, value))
        return cost_accept(state->costs.policy, gain);
    /* Several repetitions share the price of the local. */
    if (level_of(state->context->settings)->favors_speed)
        gain.bytes += state->class_gains[value] > LOCAL_ACCESS_BYTES ? LOCAL_ACCESS_BYTES : 0;
    else
        gain.bytes -=
            state->class_gains[value] > 2 * (LOCAL_ACCESS_BYTES + SURCHARGE) ? 0 : SURCHARGE;
    return cost_accept(state->costs.policy, gain);
}

static bool try_constant(evaluator *state, node_id node) {
    node_id constant = evaluate_constant_for(state, node);
    if (constant == 0)
        return false;
    /* A tie goes to the constant, which may fold further. */
    code_cost gain = cost_gain_of_replacement(&state->costs, node, constant);
    if (gain.bytes < 0 && node_size(state->function, constant) > 2 &&
        !cost_accept(state->costs.policy, gain))
        return false;
    evaluate_replace(state, node, constant, &state->context->counters->constants_found);
    return true;
}

static bool try_simplifying(evaluator *state, node_id node) {
    const graph_node *subject = node_at(state->function, node);
    if (type_is_integer(subject->type) && try_constant(state, node))
        return true;
    if (subject->opcode == NODE_PHI && state->function->reasoning != REASONING_FULL)
        return false;
    node_id simpler = subject->opcode == NODE_PHI ? evaluate_merged_value(state, node)
                                                  : evaluate_bypass(state, node);
    if (simpler != 0)
        evaluate_replace(state, node, simpler, &state->context->counters->operations_simplified);
    return simpler != 0;
}

static bool try_replacing(evaluator *state, node_id node) {
    counters *counts = state->context->counters;
    const graph_node *subject = node_at(state->function, node);
    bool is_integer = type_is_integer(subject->type);
    if (state->function->reasoning != REASONING_REUSE && try_simplifying(state, node))
        return true;
    node_id equal = graph_resolve(state->function, facts_leader(state->facts, node));
    if (equal == node)
        equal = is_integer ? stored_value(state, node) : 0;
    if (equal == 0 || !reuse_pays(state, node, equal))
        return false;
    evaluate_replace(state, node, equal,
                     is_read(subject) ? &counts->loads_forwarded : &counts->values_reused);
    return true;
}

static bool rewrites_what_is_there(evaluator *state, node_id node) {
    const graph_node *subject = node_at(state->function, node);
    return subject->type == TYPE_NONE && facts_numbers(state->facts)->origins[node].value != 0 &&
           (subject->opcode == OP_GLOBAL_SET || cost_cannot_trap(&state->costs, node));
}

static void visit(evaluator *state, node_id node) {
    const graph_node *subject = node_at(state->function, node);
    bool has_value = subject->type != TYPE_NONE && subject->type != TYPE_TUPLE;
    bool is_removable = has_value && cost_is_removable(&state->costs, node);
    bool is_unused = is_removable && cost_uses(&state->costs, node)->count == 0;
    if (is_unused || rewrites_what_is_there(state, node)) {
        counters *counts = state->context->counters;
        if (!node_is_removable(state->function, node))
            (*(is_unused ? &counts->traps_excluded : &counts->stores_removed))++;
        cost_model_remove(&state->costs, node);
        state->changed = true;
        return;
    }
    if (is_removable && try_replacing(state, node))
        return;
    if (opcode_is_wide(subject->opcode) && evaluate_wide(state, node))
        return;
    if (state->function->reasoning != REASONING_REUSE)
        evaluate_cheapen(state, node);
    evaluate_demand_operands(state, node);
}

/* The facts are about integers, so operations on float and vector constants are folded directly. */
static void fold_float(evaluator *state, node_id node) {
    graph *function = state->function;
    const graph_node *subject = node_at(function, node);
    if (!opcode_is_numeric(subject->opcode))
        return;
    wasm_bits operands[4], result;
    for (uint32_t position = 0; position < subject->operand_count; position++) {
        const graph_node *operand = node_at(function, graph_operand(function, node, position));
        if (!node_is_constant(operand))
            return;
        operands[position] = bits_of_immediate(operand->opcode, operand->immediate);
    }
    operands[subject->operand_count] = bits_of_immediate(subject->opcode, subject->immediate);
    if (numeric_evaluate(subject->opcode, operands, &result) != EVALUATION_VALUE)
        return;
    node_id constant = subject->type == TYPE_V128
                           ? graph_intern_constant(function, OP_V128_CONST, TYPE_V128,
                                                   immediate_of_bits(OP_V128_CONST, result))
                           : graph_constant(function, subject->type, result.halves[0]);
    code_cost gain = cost_gain_of_replacement(&state->costs, node, constant);
    if (gain.bytes >= 0 || cost_accept(state->costs.policy, gain)) {
        cost_model_replace(&state->costs, node, constant);
        evaluate_count(state, &state->context->counters->constants_found);
    }
}

bool pass_evaluate(graph *function, pass_context *context) {
    const graph_facts *facts = facts_compute(function);

    evaluator state = {
        .function = function,
        .context = context,
        .facts = facts,
        .node_count = function->nodes.count,
        .demands = ARENA_ARRAY(function->scratch, value_demand, function->nodes.count),
        .class_gains = ARENA_ARRAY(function->scratch, int32_t, function->nodes.count),
    };
    state.changed =
        function->reasoning != REASONING_REUSE && evaluate_branches(function, context, facts);
    state.costs = pass_cost_model(function, context, facts_control_flow(facts),
                                  facts_find_safe_nodes(function, facts));
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            fold_float(&state, node);
    evaluate_loads(&state);
    total_class_gains(&state);
    demand_back_edges(&state);
    for (block_id block = function->last_block; block != 0;
         block = block_at(function, block)->previous) {
        for (node_id node = block_at(function, block)->last, previous = 0; node != 0;
             node = previous) {
            previous = node_at(function, node)->previous;
            if (node < state.node_count)
                visit(&state, node);
        }
    }
    return state.changed;
}
