/* Demands flow from effects back to the values that feed them, until nothing grows. A demand can
 * grow only once for each bit, which bounds the work. */
#include "facts/demand.h"

#include "facts/access.h"
#include "facts/demanded_bits.h"
#include "facts/facts.h"

static value_demand on_operation(const graph *function, node_id user, uint32_t position,
                                 value_demand on_user) {
    integer_operation operation = integer_operation_of(node_at(function, user)->opcode);
    known_bits other = {0};
    if (!integer_is_unary(operation.kind)) {
        const graph_node *sibling = node_at(function, graph_operand(function, user, 1 - position));
        if (node_is_constant(sibling))
            other = known_bits_constant(sibling->immediate.bits, operation.width);
    }
    uint64_t all = integer_mask(operation.width);
    bool whole_truth = on_user.only_truth && on_user.bits == integer_mask(operation.result_width);
    bool tests_zero =
        operation.kind == INTEGER_EQZ ||
        ((operation.kind == INTEGER_EQ || operation.kind == INTEGER_NE) && other.zeros == all);
    bool keeps_truth = (operation.kind == INTEGER_OR && other.ones == 0) ||
                       (integer_is_unary(operation.kind) && operation.kept == operation.width);
    return (value_demand){demanded_bits_transfer(operation, position, on_user.bits, other),
                          tests_zero || (whole_truth && keeps_truth)};
}

value_demand facts_operand_demand(const graph *function, node_id user, uint32_t position,
                                  value_demand on_user) {
    uint32_t opcode = node_at(function, user)->opcode;
    if (integer_operation_of(opcode).kind != INTEGER_NONE)
        return on_operation(function, user, position, on_user);
    bool is_select = opcode == OP_SELECT || opcode == OP_SELECT_TYPED;
    if (opcode == OP_BR_IF || (is_select && position == 2))
        return (value_demand){UINT32_MAX, true};
    if (opcode == NODE_PHI || is_select)
        return on_user;
    if (access_is_scalar_store(opcode) && position == 1)
        return (value_demand){integer_mask(wasm_opcode_describe(opcode)->access_size * 8U), false};
    return (value_demand){
        integer_mask(facts_width(node_at(function, graph_operand(function, user, position))->type)),
        false};
}

bool demand_grow(value_demand *total, value_demand more) {
    if (more.bits == 0)
        return false;
    value_demand sum = {total->bits | more.bits,
                        more.only_truth && (total->only_truth || total->bits == 0)};
    bool grew = sum.bits != total->bits || sum.only_truth != total->only_truth;
    *total = sum;
    return grew;
}

value_demand *facts_compute_demands(const graph *function) {
    value_demand *demands = ARENA_ARRAY(function->scratch, value_demand, function->nodes.count);
    bool *waiting = ARENA_ARRAY(function->scratch, bool, function->nodes.count);
    index_vector work = {0};
    VECTOR_RESERVE(function->scratch, &work, function->nodes.count);
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            waiting[node] = true;
            VECTOR_PUSH(function->scratch, &work, node);
        }
    }
    while (work.count > 0) {
        node_id user = VECTOR_POP(&work);
        waiting[user] = false;
        for (uint32_t position = 0; position < node_at(function, user)->operand_count; position++) {
            node_id operand = graph_operand(function, user, position);
            const graph_node *used = node_at(function, operand);
            if (!type_is_integer(used->type) || used->block == 0)
                continue;
            if (demand_grow(&demands[operand],
                            facts_operand_demand(function, user, position, demands[user])) &&
                !waiting[operand]) {
                waiting[operand] = true;
                VECTOR_PUSH(function->scratch, &work, operand);
            }
        }
    }
    return demands;
}
