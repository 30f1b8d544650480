/* A condition is followed down through negations to a comparison, or to the value itself. */
#include "cli/mine/conditions.h"

static value_facts assume(const synth_problem *problem, synth_id node, value_facts known,
                          synth_id condition) {
    const synth_node *nodes = problem->nodes.items;
    bool holds = true;
    for (; condition != node && integer_operation_of(nodes[condition].opcode).kind == INTEGER_EQZ;
         condition = nodes[condition].operands[0])
        holds = !holds;
    integer_kind comparison = INTEGER_NE;
    uint64_t bound = 0;
    if (condition != node) {
        const synth_id *operands = nodes[condition].operands;
        bool is_second = operands[1] == node;
        comparison = integer_operation_of(nodes[condition].opcode).kind;
        if (!integer_is_comparison(comparison) || operands[is_second] != node ||
            !synth_is_constant(&nodes[operands[!is_second]]))
            return known;
        comparison = is_second ? integer_mirrored(comparison) : comparison;
        bound = nodes[operands[!is_second]].bits;
    }
    value_facts constant = value_constant(bound, nodes[node].width);
    return value_assume(holds ? comparison : integer_negated(comparison), nodes[node].width, &known,
                        &constant);
}

value_facts conditions_facts_of(const synth_problem *problem, synth_id node) {
    const synth_node *item = &problem->nodes.items[node];
    value_facts known = value_unknown(item->width);
    if (item->opcode == SYNTH_INPUT)
        known.bits = (known_bits){.zeros = item->known & ~item->bits, .ones = item->bits};
    for (uint32_t i = 0; i < problem->conditions.count; i++)
        known = assume(problem, node, known, problem->conditions.items[i]);
    return known;
}
