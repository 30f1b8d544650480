/* The steps of partial evaluation that rest on what is known of an operation's operands and on what
 * is demanded of its result.
 *
 * An identity belongs in src/rules/builtin, where it is proved. Those here use facts and demands
 * together, which no rule can. Leaving the comparisons to rules costs up to 0.03% of a module's
 * code, and the bitwise operations and sums 0.01%. A signed division costs what an unsigned one
 * does, so a rule between them would never fire. */
#include "facts/demanded_bits.h"
#include "passes/function/evaluator.h"

/* An integer operation with what is known where it stands. A unary one repeats its operand. */
typedef struct {
    node_id node;
    integer_operation operation;
    node_id operands[2];
    value_facts values[2];
    value_demand demand;
} operation_view;

static bool view_operation(const evaluator *state, node_id node, operation_view *view) {
    const graph_node *subject = node_at(state->function, node);
    view->operation = integer_operation_of(subject->opcode);
    if (view->operation.kind == INTEGER_NONE)
        return false;
    view->node = node;
    view->demand = state->demands[node];
    for (uint32_t position = 0; position < 2; position++) {
        view->operands[position] =
            graph_operand(state->function, node, position % subject->operand_count);
        view->values[position] = facts_at(state->facts, view->operands[position], subject->block);
    }
    return true;
}

node_id evaluate_shortest_constant(graph *function, value_type type, uint64_t bits,
                                   uint64_t fixed) {
    uint32_t width = facts_width(type);
    uint64_t mask = integer_mask(width), ones = bits & fixed;
    /* The other candidate is negative, with ones above the last bit that has to be zero. */
    uint64_t negative = (ones | ~integer_mask(integer_length(~bits & fixed & mask))) & mask;
    bool is_shorter = wasm_signed_size(integer_signed(negative, width)) <
                      wasm_signed_size(integer_signed(ones, width));
    return graph_constant(function, type, is_shorter ? negative : ones);
}

/* Whether the operand at `position` comes through unchanged. */
static bool passes_through(const operation_view *view, uint32_t position) {
    const value_facts *own = &view->values[position], *other = &view->values[1 - position];
    uint64_t demanded = view->demand.bits;
    if (position == 1 && !integer_is_commutative(view->operation.kind))
        return false;
    switch (view->operation.kind) {
    case INTEGER_AND:
        return (demanded & ~own->bits.zeros & ~other->bits.ones) == 0;
    case INTEGER_OR:
        return (demanded & ~own->bits.ones & ~other->bits.zeros) == 0;
    case INTEGER_XOR:
        return (demanded & ~other->bits.zeros) == 0;
    case INTEGER_ADD:
    case INTEGER_SUB:
        return (integer_mask(integer_length(demanded)) & ~other->bits.zeros) == 0;
    default:
        return false;
    }
}

/* Whether `kind` holds of the operands exactly when the one at `position` is zero. */
static bool tests_for_zero(const operation_view *view, integer_kind kind, uint32_t position) {
    const value_facts *own = &view->values[position], *other = &view->values[1 - position];
    uint32_t width = view->operation.width;
    if (position == 1)
        kind = integer_mirrored(kind);
    value_facts holding = value_assume(kind, width, own, other);
    value_facts failing = value_assume(integer_negated(kind), width, own, other);
    return value_is_constant(&holding) && holding.range.min == 0 &&
           !value_allows(&failing, 0, width);
}

static node_id bypass_comparison(const evaluator *state, const operation_view *view) {
    if (view->operation.width != 32)
        return 0;
    if (view->operation.kind == INTEGER_EQZ) {
        if (node_at(state->function, view->operands[0])->opcode != OP_I32_EQZ ||
            state->costs.uses.items[view->operands[0]].count > 1)
            return 0;
        node_id tested = graph_operand(state->function, view->operands[0], 0);
        return view->demand.only_truth || facts_of(state->facts, tested).range.max <= 1 ? tested
                                                                                        : 0;
    }
    for (uint32_t position = 0; position < 2; position++)
        if ((view->demand.only_truth || view->values[position].range.max <= 1) &&
            tests_for_zero(view, integer_negated(view->operation.kind), position))
            return view->operands[position];
    return 0;
}

static node_id bypass_select(const evaluator *state, node_id select) {
    const graph *function = state->function;
    node_id first = graph_operand(function, select, 0), second = graph_operand(function, select, 1);
    node_id condition = graph_operand(function, select, 2);
    block_id block = node_at(function, select)->block;
    if (facts_equal_if(state->facts, first, second, block, condition, false))
        return first;
    if (facts_equal_if(state->facts, first, second, block, condition, true))
        return second;
    return 0;
}

node_id evaluate_bypass(const evaluator *state, node_id node) {
    uint32_t opcode = node_at(state->function, node)->opcode;
    if (opcode == OP_SELECT || opcode == OP_SELECT_TYPED)
        return bypass_select(state, node);
    operation_view view;
    if (!view_operation(state, node, &view))
        return 0;
    if (integer_is_comparison(view.operation.kind))
        return bypass_comparison(state, &view);
    for (uint32_t position = 0; position < 2; position++)
        if (passes_through(&view, position))
            return view.operands[position];
    return 0;
}

static void cheapen_opcode(evaluator *state, const operation_view *view) {
    graph_node *subject = node_at(state->function, view->node);
    integer_kind kind = view->operation.kind;
    uint64_t *counter = &state->context->counters->operations_simplified;
    if (integer_is_comparison(kind) && kind != INTEGER_EQZ && tests_for_zero(view, kind, 0)) {
        cost_model_drop_last_operand(&state->costs, view->node);
        subject->opcode = (uint16_t)integer_opcode(INTEGER_EQZ, view->operation.width);
        evaluate_count(state, counter);
    } else if ((kind == INTEGER_DIV_S || kind == INTEGER_REM_S) &&
               view->values[0].range.signed_min >= 0 && view->values[1].range.signed_min >= 0) {
        subject->opcode = (uint16_t)integer_opcode(
            kind == INTEGER_DIV_S ? INTEGER_DIV_U : INTEGER_REM_U, view->operation.width);
        evaluate_count(state, counter);
    }
}

/* The bits of a constant operand that can be seen, given what is known of the other operand. */
static uint64_t seen_of_constant(const evaluator *state, node_id user, uint32_t position) {
    const graph_node *subject = node_at(state->function, user);
    integer_operation operation = integer_operation_of(subject->opcode);
    if (operation.kind == INTEGER_NONE || integer_is_unary(operation.kind))
        return facts_operand_demand(state->function, user, position, state->demands[user]).bits;
    value_facts other =
        facts_at(state->facts, graph_operand(state->function, user, 1 - position), subject->block);
    return demanded_bits_transfer(operation, position, state->demands[user].bits, other.bits);
}

static void cheapen_operand(evaluator *state, node_id user, uint32_t position) {
    graph *function = state->function;
    node_id operand = graph_operand(function, user, position);
    const graph_node *used = node_at(function, operand);
    if (!type_is_integer(used->type))
        return;
    if (node_is_constant(used)) {
        if (wasm_signed_size(integer_signed(used->immediate.bits, facts_width(used->type))) == 1)
            return;
        node_id shorter = evaluate_shortest_constant(function, used->type, used->immediate.bits,
                                                     seen_of_constant(state, user, position));
        if (node_size(function, shorter) < node_size(function, operand)) {
            cost_model_set_operand(&state->costs, user, position, shorter);
            evaluate_count(state, &state->context->counters->constants_shortened);
        }
        return;
    }
    if (node_at(function, user)->opcode == NODE_PHI)
        return;
    value_facts value = facts_at(state->facts, operand, node_at(function, user)->block);
    if (!value_is_constant(&value))
        return;
    node_id constant = graph_constant(function, used->type, value.range.min);
    if (cost_accept(state->costs.policy,
                    cost_minus(cost_gain_of_release(&state->costs, user, position),
                               cost_of_use(&state->costs, constant, user)))) {
        cost_model_set_operand(&state->costs, user, position, constant);
        evaluate_count(state, &state->context->counters->constants_found);
    }
}

void evaluate_cheapen(evaluator *state, node_id node) {
    operation_view view;
    if (view_operation(state, node, &view))
        cheapen_opcode(state, &view);
    for (uint32_t position = 0; position < node_at(state->function, node)->operand_count;
         position++)
        cheapen_operand(state, node, position);
    if (node_at(state->function, node)->opcode == NODE_PHI &&
        state->function->reasoning == REASONING_FULL)
        evaluate_phi_constants(state, node);
}
