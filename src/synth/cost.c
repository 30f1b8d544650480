/* Bytes are exact. Cycles count 1 for fetching a value and 2 for a plain operation, so that fewer
 * instructions win unless one of them is slow. */
#include "synth/cost.h"

#include "wasm/instruction.h"
#include "wasm/integer.h"

static uint32_t operation_cycles(integer_operation operation) {
    if (integer_is_division(operation.kind))
        return operation.width == 32 ? 24 : 32;
    switch (operation.kind) {
    case INTEGER_CLZ:
    case INTEGER_CTZ:
    case INTEGER_POPCNT:
        return 4;
    case INTEGER_MUL:
        return 3;
    default:
        return 2;
    }
}

synth_cost synth_operation_cost(uint32_t opcode) {
    return (synth_cost){1,
                        opcode == OP_SELECT ? 3 : operation_cycles(integer_operation_of(opcode))};
}

synth_cost synth_constant_cost(uint32_t width, uint64_t bits) {
    return (synth_cost){1 + wasm_signed_size(integer_signed(bits, width)), 1};
}

synth_cost synth_use_cost(synth_access access, uint32_t uses) {
    uint32_t moves = uses; /* each a local.get or local.tee */
    if (uses > 0 && access == SYNTH_TAKEN)
        moves++;
    else if (uses > 0 && (access == SYNTH_TEED || (access == SYNTH_ON_STACK && uses == 1)))
        moves--;
    return (synth_cost){2 * moves, moves};
}

/* `uses` holds the roots' counts, and is completed from the last node to the first. */
static synth_cost cost_of_uses(const synth_problem *problem, const synth_result *result,
                               uint32_t *uses) {
    synth_cost total = {0};
    for (synth_id id = problem->nodes.count + result->nodes.count - 1; id > 0; id--) {
        const synth_node *node = synth_node_at(problem, result, id);
        if (uses[id] == 0)
            continue;
        if (synth_is_constant(node)) {
            synth_cost once = synth_constant_cost(node->width, node->bits);
            total = synth_cost_sum(total, (synth_cost){once.bytes * uses[id], uses[id]});
        } else if (node->access != SYNTH_HIDDEN || node->opcode == SYNTH_INPUT) {
            total = synth_cost_sum(total, synth_use_cost(node->access, uses[id]));
        } else {
            total = synth_cost_sum(total, synth_operation_cost(node->opcode));
            total = synth_cost_sum(total, synth_use_cost(SYNTH_ON_STACK, uses[id]));
            for (uint32_t position = 0; position < 3; position++)
                uses[node->operands[position]]++;
        }
    }
    return total;
}

synth_cost synth_result_cost(arena *memory, const synth_problem *problem,
                             const synth_result *result) {
    arena_mark mark = arena_position(memory);
    uint32_t *uses = ARENA_ARRAY(memory, uint32_t, problem->nodes.count + result->nodes.count);
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        uses[result->outputs[goal]]++;
    synth_cost total = cost_of_uses(problem, result, uses);
    arena_rewind(memory, mark);
    return total;
}

synth_cost synth_problem_cost(arena *memory, const synth_problem *problem) {
    synth_result itself = {0};
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        itself.outputs[goal] = problem->goals[goal].node;
    return synth_result_cost(memory, problem, &itself);
}
