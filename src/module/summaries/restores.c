/* Finds a global that a function puts back as it was, as a frame does with the stack pointer.
 *
 * The global is *intact* wherever it is sure to hold its first value: on entry, and after it is set
 * to something that was read while it was, with constants that cancel. A direct call is taken to
 * leave it intact, and its callee is then listed as exposed. */
#include "module/summaries/trace.h"

#include "graph/induction_variable.h"
#include "wasm/jumps.h"

enum { MAX_ADDENDS = 4 };

typedef struct {
    const graph *function;
    uint32_t global;
    bool *is_first_value; /* by node */
    index_vector exposed;
} restorer;

static uint32_t first_global_set(const graph *function) {
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (node_at(function, node)->opcode == OP_GLOBAL_SET)
                return node_at(function, node)->immediate.index;
    return WASM_NO_INDEX;
}

static bool is_first_value(const restorer *state, node_id value) {
    uint64_t mask = integer_mask(summary_width(node_at(state->function, value)->type)), sum = 0;
    for (uint32_t count = 0; value != 0 && count <= MAX_ADDENDS; count++) {
        if (state->is_first_value[value])
            return (sum & mask) == 0;
        uint64_t step = 0;
        value = node_stepped_from(state->function, value, &step);
        sum += step;
    }
    return false;
}

static bool is_intact_after(restorer *state, node_id node, bool is_intact) {
    const graph_node *subject = node_at(state->function, node);
    bool names_it = subject->immediate.index == state->global;
    if (subject->opcode == OP_GLOBAL_GET && names_it)
        state->is_first_value[node] = is_intact;
    if (subject->opcode == OP_GLOBAL_SET && names_it)
        return is_first_value(state, graph_operand(state->function, node, 0));
    if (subject->opcode != OP_CALL && subject->opcode != OP_RETURN_CALL)
        return is_intact && (node_effects(state->function, node) & EFFECT_CALLS) == 0;
    if (is_intact)
        VECTOR_PUSH(state->function->memory, &state->exposed, subject->immediate.index);
    return is_intact;
}

restored_global trace_restored_global(const graph *function) {
    restorer state = {.function = function, .global = first_global_set(function)};
    if (state.global >= SUMMARY_LAST_GLOBAL ||
        function->module->globals.items[state.global].imported || function->regions.count > 1)
        return (restored_global){0};
    state.is_first_value = ARENA_ARRAY(function->scratch, bool, function->nodes.count);
    bool *is_visited = ARENA_ARRAY(function->scratch, bool, function->blocks.count);
    bool *is_changed = ARENA_ARRAY(function->scratch, bool, function->blocks.count); /* on entry */
    FOR_EACH_BLOCK (function, block) {
        bool is_intact = !is_changed[block];
        is_visited[block] = true;
        FOR_EACH_NODE (function, block, node)
            is_intact = is_intact_after(&state, node, is_intact);
        if (is_intact)
            continue;
        if (opcode_returns(graph_terminator(function, block)->opcode))
            return (restored_global){0};
        for (uint32_t index = 0; index < block_at(function, block)->successors.count; index++) {
            block_id next = graph_successor(function, block, index);
            if (is_visited[next] && !is_changed[next])
                return (restored_global){0};
            is_changed[next] = true;
        }
    }
    return (restored_global){summary_global_bit(state.global), state.exposed};
}
