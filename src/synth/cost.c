/* Walks a program from its outputs, counting the uses of each node. */
#include "synth/cost.h"

code_cost synth_use_cost(synth_access access, uint32_t uses) {
    uint32_t moves = uses; /* each a local.get or local.tee */
    if (uses > 0 && access == SYNTH_TAKEN)
        moves++;
    else if (uses > 0 && (access == SYNTH_TEED || (access == SYNTH_ON_STACK && uses == 1)))
        moves--;
    return cost_of_accesses((int32_t)moves);
}

/* `uses` holds the roots' counts, and is completed from the last node to the first. */
static code_cost cost_of_uses(const synth_problem *problem, const synth_result *result,
                              uint32_t *uses) {
    code_cost total = {0};
    for (synth_id id = problem->nodes.count + result->nodes.count - 1; id > 0; id--) {
        const synth_node *node = synth_node_at(problem, result, id);
        if (uses[id] == 0)
            continue;
        if (synth_is_constant(node)) {
            total = cost_plus(
                total, cost_times(cost_of_constant(node->width, node->bits), (int32_t)uses[id]));
        } else if (node->access != SYNTH_HIDDEN || node->opcode == SYNTH_INPUT) {
            total = cost_plus(total, synth_use_cost(node->access, uses[id]));
        } else {
            total = cost_plus(total, cost_of_synthesized(node->opcode));
            total = cost_plus(total, synth_use_cost(SYNTH_ON_STACK, uses[id]));
            for (uint32_t position = 0; position < 3; position++)
                uses[node->operands[position]]++;
        }
    }
    return total;
}

code_cost synth_result_cost(arena *memory, const synth_problem *problem,
                            const synth_result *result) {
    arena_mark mark = arena_position(memory);
    uint32_t *uses = ARENA_ARRAY(memory, uint32_t, problem->nodes.count + result->nodes.count);
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        uses[result->outputs[goal]]++;
    code_cost total = cost_of_uses(problem, result, uses);
    arena_rewind(memory, mark);
    return total;
}

code_cost synth_problem_cost(arena *memory, const synth_problem *problem) {
    synth_result itself = {0};
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        itself.outputs[goal] = problem->goals[goal].node;
    return synth_result_cost(memory, problem, &itself);
}
