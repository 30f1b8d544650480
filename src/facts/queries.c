/* Questions about computed facts. */
#include "facts/configuration.h"

const control_flow *facts_control_flow(const graph_facts *facts) {
    return &facts->flow;
}

const value_numbers *facts_numbers(const graph_facts *facts) {
    return &facts->numbers;
}

node_id facts_leader(const graph_facts *facts, node_id node) {
    return leader_of(&facts->numbers, node);
}

value_facts facts_of(const graph_facts *facts, node_id node) {
    if (node < facts->node_count && facts->known[node] != NULL)
        return *facts->known[node];
    const graph_node *subject = node_at(facts->function, node);
    uint32_t width = facts_width(subject->type);
    return node_is_constant(subject) ? value_constant(subject->immediate.bits, width)
                                     : value_unknown(width);
}

value_facts facts_at(const graph_facts *facts, node_id node, block_id block) {
    if (block >= facts->block_count)
        return facts_of(facts, node);
    return configuration_value(facts, &(configuration){.block = block}, node);
}

const path_condition *facts_conditions(const graph_facts *facts, block_id block) {
    return block < facts->block_count ? facts->conditions[block] : NULL;
}

value_facts facts_on_edge(const graph_facts *facts, node_id node, block_id source,
                          block_id target) {
    configuration edge = configuration_on_edge(facts, source, target);
    return configuration_value(facts, &edge, node);
}

bool facts_edge_is_possible(const graph_facts *facts, block_id source, block_id target) {
    return !configuration_on_edge(facts, source, target).impossible;
}

/* A node's facts date from its own block. Computing it again from its operands takes in what has
 * been learnt about them since. */
static value_facts recomputed(const graph_facts *facts, const configuration *where, node_id node) {
    value_facts value = configuration_value(facts, where, node);
    integer_operation operation = integer_operation_of(node_at(facts->function, node)->opcode);
    if (operation.kind == INTEGER_NONE || value_is_constant(&value))
        return value;
    return configuration_transfer(facts, where, node);
}

static bool are_equal(const graph_facts *facts, const configuration *where, node_id first,
                      node_id second) {
    if (facts_leader(facts, first) == facts_leader(facts, second))
        return true;
    if (!type_is_integer(node_at(facts->function, first)->type))
        return false;
    if (relation_implies(where->relations, INTEGER_EQ, facts_leader(facts, first),
                         facts_leader(facts, second)))
        return true;
    value_facts left = recomputed(facts, where, first);
    if (!value_is_constant(&left))
        return false;
    value_facts right = recomputed(facts, where, second);
    return value_same(&left, &right);
}

bool facts_equal_on_edge(const graph_facts *facts, node_id first, node_id second, block_id source,
                         block_id target) {
    configuration edge = configuration_on_edge(facts, source, target);
    return are_equal(facts, &edge, first, second);
}

bool facts_equal_if(const graph_facts *facts, node_id first, node_id second, block_id block,
                    node_id condition, bool holds) {
    refinement room[MAX_REFINEMENTS];
    configuration where = configuration_in(facts, block, room);
    configuration_assume_between(facts, &where, condition, holds, holds ? UINT32_MAX : 0);
    return where.impossible || are_equal(facts, &where, first, second);
}
