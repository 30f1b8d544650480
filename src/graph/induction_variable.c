/* Recognizes induction variables by their shape. */
#include "graph/induction_variable.h"

#include "wasm/integer.h"

node_id node_stepped_from(const graph *function, node_id node, uint64_t *step) {
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    if (operation.kind != INTEGER_ADD && operation.kind != INTEGER_SUB)
        return 0;
    const graph_node *constant = node_at(function, graph_operand(function, node, 1));
    if (!node_is_constant(constant))
        return 0;
    uint64_t bits = constant->immediate.bits;
    *step = (operation.kind == INTEGER_ADD ? bits : 0 - bits) & integer_mask(operation.width);
    return graph_operand(function, node, 0);
}

bool induction_variable_of(const graph *function, const control_flow *flow, node_id phi,
                           induction_variable *found) {
    *found = (induction_variable){.phi = phi};
    block_id header = node_at(function, phi)->block;
    for (uint32_t slot = 0; slot < node_at(function, phi)->operand_count; slot++) {
        block_id source = graph_predecessor(function, header, slot);
        if (!flow_dominates(flow, header, source))
            continue;
        node_id next = graph_operand(function, phi, slot);
        uint64_t step = 0;
        if (node_stepped_from(function, next, &step) != phi ||
            (found->back_edges != 0 && step != found->step))
            return false;
        *found = (induction_variable){phi, step, next, source, found->back_edges + 1};
    }
    return found->back_edges != 0;
}
