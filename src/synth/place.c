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

typedef struct {
    const graph *function;
    const synth_problem *problem;
    const synth_result *result;
    const node_id *values;
    uint32_t *places; /* by id: 1 + its step */
    VECTOR(proposed_step) steps;
} proposer;

static uint32_t propose(proposer *state, synth_id id) {
    if (state->places[id] != 0)
        return state->places[id] - 1;
    const synth_node *node = synth_node_at(state->problem, state->result, id);
    proposed_step step = {.opcode = node->opcode, .bits = node->bits};
    if (id < state->problem->nodes.count)
        step.node = graph_resolve(state->function, state->values[id]);
    else if (!synth_is_constant(node))
        step.operand_count = synth_operand_count(node->opcode);
    for (uint32_t position = 0; position < step.operand_count; position++)
        step.operands[position] = propose(state, node->operands[position]);
    VECTOR_PUSH(state->function->scratch, &state->steps, step);
    state->places[id] = state->steps.count;
    return state->steps.count - 1;
}

proposed_code synth_propose(const graph *function, const synth_problem *problem,
                            const synth_result *result, const node_id *values) {
    proposer state = {function, problem, result, values,
                      .places = ARENA_ARRAY(function->scratch, uint32_t,
                                            problem->nodes.count + result->nodes.count)};
    propose(&state, result->outputs[0]);
    return (proposed_code){.steps = state.steps.items, .step_count = state.steps.count};
}
