/* What one node does and costs. */
#include "graph/analysis.h"

#include <string.h>

static bool division_may_trap(const graph *function, node_id node) {
    const graph_node *divisor = node_at(function, graph_operand(function, node, 1));
    if (!node_is_constant(divisor) || divisor->immediate.bits == 0)
        return true;
    uint32_t opcode = node_at(function, node)->opcode;
    return (opcode == OP_I32_DIV_S && divisor->immediate.bits == UINT32_MAX) ||
           (opcode == OP_I64_DIV_S && divisor->immediate.bits == UINT64_MAX);
}

uint32_t node_effects(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    if (item->opcode >= WASM_OPCODE_COUNT)
        return 0;
    const wasm_opcode_info *info = wasm_opcode_describe(item->opcode);
    switch (item->opcode) {
    case OP_I32_DIV_S:
    case OP_I32_DIV_U:
    case OP_I32_REM_S:
    case OP_I32_REM_U:
    case OP_I64_DIV_S:
    case OP_I64_DIV_U:
    case OP_I64_REM_S:
    case OP_I64_REM_U:
        return division_may_trap(function, node) ? EFFECT_TRAPS : 0;
    case OP_LOCAL_GET:
        return EFFECT_READS_GLOBALS;
    case OP_LOCAL_SET:
        return EFFECT_WRITES_GLOBALS;
    case OP_GLOBAL_GET:
        return function->module->globals.items[item->immediate.index].is_mutable ? info->effects
                                                                                 : 0;
    default:
        break;
    }
    bool names_memory = info->access_size != 0 || item->opcode == OP_MEMORY_SIZE;
    if (names_memory && (info->effects & EFFECT_WRITES_MEMORY) == 0 &&
        function->module->memories.items[item->immediate.index].shared)
        return info->effects | EFFECT_ORDERED;
    return info->effects;
}

bool node_is_terminator(const graph_node *node) {
    switch (node->opcode) {
    case OP_BR:
    case OP_BR_IF:
    case OP_BR_TABLE:
    case OP_TRY:
    case OP_TRY_TABLE:
    case OP_RETURN:
    case OP_RETURN_CALL:
    case OP_RETURN_CALL_INDIRECT:
    case OP_RETURN_CALL_REF:
    case OP_UNREACHABLE:
    case OP_THROW:
    case OP_THROW_REF:
    case OP_RETHROW:
        return true;
    default:
        return false;
    }
}

bool node_is_removable(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    if (item->opcode >= WASM_OPCODE_COUNT)
        return item->opcode == NODE_PHI || item->opcode == NODE_HOLD;
    uint32_t harmless =
        EFFECT_READS_MEMORY | EFFECT_READS_GLOBALS | EFFECT_READS_OTHER | EFFECT_FRESH;
    return item->next != 0 && item->type != TYPE_TUPLE &&
           (node_effects(function, node) & ~harmless) == 0;
}

bool node_is_passed_check(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    if (item->opcode != OP_REF_AS_NON_NULL ||
        block_at(function, item->block)->predecessors.count != 1)
        return false;
    block_id source = graph_predecessor(function, item->block, 0);
    if (graph_terminator(function, source)->opcode != OP_BR_IF ||
        graph_successor(function, source, 1) != item->block)
        return false;
    node_id test = graph_operand(function, block_at(function, source)->last, 0);
    return node_at(function, test)->opcode == OP_REF_IS_NULL &&
           graph_operand(function, test, 0) == graph_operand(function, node, 0);
}

bool node_same_operation(const graph_node *first, const graph_node *second) {
    return first->opcode == second->opcode && first->type == second->type &&
           first->operand_count == second->operand_count &&
           memcmp(&first->immediate, &second->immediate, sizeof first->immediate) == 0;
}

uint32_t node_size(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    if (item->opcode >= WASM_OPCODE_COUNT)
        return 0;
    if (item->opcode == OP_BR_TABLE)
        return 2 + block_at(function, item->block)->cases.count;
    return wasm_instruction_size(
        &(wasm_instruction){.opcode = item->opcode, .immediate = item->immediate});
}

uint32_t node_negated_opcode(const graph_node *condition) {
    if (condition->opcode == OP_I32_XOR || condition->opcode == OP_I32_SUB)
        return OP_I32_EQ;
    return condition->opcode < WASM_OPCODE_COUNT ? wasm_opcode_describe(condition->opcode)->negated
                                                 : 0;
}
