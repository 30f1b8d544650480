/* Questions about computed facts. */
#include "facts/configuration.h"

const control_flow *facts_control_flow(const graph_facts *facts) {
    return &facts->flow;
}

const value_numbers *facts_numbers(const graph_facts *facts) {
    return &facts->numbers;
}

node_id facts_leader(const graph_facts *facts, node_id node) {
    return node < facts->node_count ? facts->numbers.leaders[node] : node;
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

bool facts_equal_on_edge(const graph_facts *facts, node_id first, node_id second, block_id source,
                         block_id target) {
    if (facts_leader(facts, first) == facts_leader(facts, second))
        return true;
    if (!type_is_integer(node_at(facts->function, first)->type))
        return false;
    configuration edge = configuration_on_edge(facts, source, target);
    value_facts left = configuration_value(facts, &edge, first),
                right = configuration_value(facts, &edge, second);
    return (value_is_constant(&left) && value_same(&left, &right)) ||
           relation_implies(edge.relations, INTEGER_EQ, facts_leader(facts, first),
                            facts_leader(facts, second));
}
