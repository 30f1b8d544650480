/* From a result's nodes to a graph's. */
#include "synth/place.h"

void synth_place(graph *function, node_id anchor, const synth_problem *problem,
                 const synth_result *result, const node_id *values, node_id *outputs) {
    uint32_t first = problem->nodes.count;
    node_id *placed = ARENA_ARRAY(function->scratch, node_id, first + result->nodes.count);
    for (synth_id id = 1; id < first; id++)
        if (problem->nodes.items[id].access != SYNTH_HIDDEN)
            placed[id] = graph_resolve(function, values[id]);
    for (uint32_t index = 0; index < result->nodes.count; index++) {
        const synth_node *node = &result->nodes.items[index];
        value_type type = node->width == 32 ? TYPE_I32 : TYPE_I64;
        node_id operands[3] = {placed[node->operands[0]], placed[node->operands[1]],
                               placed[node->operands[2]]};
        placed[first + index] = synth_is_constant(node)
                                    ? graph_constant(function, type, node->bits)
                                    : graph_insert(function, anchor, node->opcode, type,
                                                   synth_operand_count(node->opcode), operands);
    }
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        outputs[goal] = placed[result->outputs[goal]];
}
