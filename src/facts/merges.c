/* Translates a value back over one edge, and asks that edge's configuration. */
#include "facts/merges.h"

#include "facts/configuration.h"

enum { MAX_DEPTH = 3 };

const memory_cell *merges_cell_of(const graph_facts *facts, node_id node) {
    const memory_cell *cell =
        node < facts->node_count ? facts_numbers(facts)->origins[node].merged : NULL;
    /* An edge may have gone since. */
    return cell != NULL && facts_leader(facts, node) == node &&
                   block_at(facts->function, cell->merge)->predecessors.count == cell->edge_count
               ? cell
               : NULL;
}

static block_id merge_below(const graph_facts *facts, node_id node, uint32_t depth) {
    const graph_node *subject = node_at(facts->function, node);
    if (merges_cell_of(facts, node) != NULL)
        return merges_cell_of(facts, node)->merge;
    if (depth == MAX_DEPTH || integer_operation_of(subject->opcode).kind == INTEGER_NONE)
        return 0;
    block_id merge = 0;
    for (uint32_t position = 0; merge == 0 && position < subject->operand_count; position++)
        merge = merge_below(facts, graph_operand(facts->function, node, position), depth + 1);
    return merge;
}

node_id merges_value_on_edge(const graph_facts *facts, node_id node, merge_edge edge) {
    const graph *function = facts->function;
    const graph_node *subject = node_at(function, node);
    const memory_cell *cell = merges_cell_of(facts, node);
    if (cell != NULL && cell->merge == edge.merge) {
        cell = cell->edges[edge.index];
        return cell->value != 0 && contents_gives_value(function, cell, subject, cell->place.size)
                   ? graph_resolve(function, cell->value)
                   : 0;
    }
    if (subject->block == edge.merge)
        return subject->opcode == NODE_PHI ? graph_operand(function, node, edge.index) : 0;
    return subject->block == 0 ||
                   flow_dominates(facts_control_flow(facts), subject->block, edge.merge)
               ? node
               : 0;
}

/* What a narrow load makes of the integer that was stored. */
static value_facts facts_of_narrow(const graph_facts *facts, node_id load, merge_edge edge) {
    const graph_node *subject = node_at(facts->function, load);
    const memory_cell *cell = merges_cell_of(facts, load);
    if (cell == NULL || cell->merge != edge.merge)
        return facts_of(facts, load);
    node_id stored = graph_resolve(facts->function, cell->edges[edge.index]->value);
    if (stored == 0 || node_at(facts->function, stored)->type != subject->type)
        return facts_of(facts, load);
    value_facts value = facts_on_edge(facts, stored, edge.source, edge.merge);
    return range_fits(value.range, cell->place.size * 8, access_extends_sign(subject->opcode))
               ? value
               : facts_of(facts, load);
}

static value_facts facts_by_edge(const graph_facts *facts, node_id node, merge_edge edge,
                                 uint32_t depth) {
    const graph *function = facts->function;
    node_id same = merges_value_on_edge(facts, node, edge);
    if (same != 0)
        return facts_on_edge(facts, same, edge.source, edge.merge);
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    if (operation.kind == INTEGER_NONE || depth == MAX_DEPTH)
        return facts_of_narrow(facts, node, edge);
    node_id first = graph_operand(function, node, 0);
    node_id second = graph_operand(function, node, !integer_is_unary(operation.kind));
    node_id left = merges_value_on_edge(facts, first, edge),
            right = merges_value_on_edge(facts, second, edge);
    if (!integer_is_unary(operation.kind) && integer_is_comparison(operation.kind) && left != 0 &&
        right != 0)
        for (uint32_t holds = 0; holds < 2; holds++)
            if (relation_implies(configuration_on_edge(facts, edge.source, edge.merge).relations,
                                 holds ? operation.kind : integer_negated(operation.kind),
                                 facts_leader(facts, left), facts_leader(facts, right)))
                return value_constant(holds, 32);
    value_facts operands[2] = {facts_by_edge(facts, first, edge, depth + 1),
                               facts_by_edge(facts, second, edge, depth + 1)};
    return value_transfer(operation, &operands[0], &operands[1]);
}

block_id merges_find_below(const graph_facts *facts, node_id node) {
    return merge_below(facts, node, 0);
}

value_facts merges_facts_by_edge(const graph_facts *facts, node_id node, merge_edge edge) {
    return facts_by_edge(facts, node, edge, 0);
}
