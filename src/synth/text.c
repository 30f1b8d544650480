/* Printing. A problem may be a long chain, so nothing here recurses far. */
#include "synth/text.h"

#include "support/text.h"
#include "wasm/integer.h"

#include <inttypes.h>

enum { DESCRIBED_NODES = 7 };

static void print_instruction(arena *memory, byte_vector *out, const synth_node *node) {
    text_append(memory, out, "%s", wasm_opcode_describe(node->opcode)->name);
    if (synth_is_constant(node))
        text_append(memory, out, " %" PRId64, integer_signed(node->bits, node->width));
}

typedef struct {
    synth_id id;
    uint32_t operands_done;
} visit;

void synth_write_program(arena *memory, byte_vector *out, const synth_problem *problem,
                         const synth_result *result, const uint32_t *locals, uint32_t first_free) {
    uint32_t first = problem->nodes.count, end = first + result->nodes.count;
    uint32_t *uses = ARENA_ARRAY(memory, uint32_t, end), *kept = ARENA_ARRAY(memory, uint32_t, end);
    VECTOR(visit) pending = {0};
    byte_vector code = {0};
    for (uint32_t index = 0; index < result->nodes.count; index++)
        for (uint32_t position = 0; position < 3; position++)
            uses[result->nodes.items[index].operands[position]]++;
    for (uint32_t goal = problem->goal_count; goal-- > 0;) {
        uses[result->outputs[goal]]++;
        VECTOR_PUSH(memory, &pending, (visit){result->outputs[goal], 0});
    }
    while (pending.count > 0) {
        visit next = VECTOR_POP(&pending);
        const synth_node *node = synth_node_at(problem, result, next.id);
        if (next.id < first || kept[next.id] != 0) {
            text_append(memory, &code, "    local.get %u\n",
                        next.id < first ? locals[next.id] : kept[next.id] - 1);
        } else if (next.operands_done < synth_operand_count(node->opcode)) {
            VECTOR_PUSH(memory, &pending, (visit){next.id, next.operands_done + 1});
            VECTOR_PUSH(memory, &pending, (visit){node->operands[next.operands_done], 0});
        } else {
            text_append(memory, &code, "    ");
            print_instruction(memory, &code, node);
            text_append(memory, &code, "\n");
            if (uses[next.id] > 1 && !synth_is_constant(node)) {
                text_append(memory, out, "    (local i%u)\n", node->width);
                text_append(memory, &code, "    local.tee %u\n", first_free);
                kept[next.id] = ++first_free;
            }
        }
    }
    bytes_append(memory, out, code.items, code.count);
}

typedef struct {
    arena *memory;
    byte_vector *out;
    const synth_problem *problem;
    const synth_result *result;
    const uint32_t *names;
    uint32_t nodes_left; /* which also bounds the recursion */
} describer;

static void describe_value(describer *state, synth_id id) {
    const synth_node *node = synth_node_at(state->problem, state->result, id);
    if (synth_is_constant(node)) {
        text_append(state->memory, state->out, "%" PRId64, integer_signed(node->bits, node->width));
    } else if (node->access != SYNTH_HIDDEN) {
        text_append(state->memory, state->out, "v%u", state->names[id]);
    } else if (node->opcode == SYNTH_INPUT || state->nodes_left == 0) {
        text_append(state->memory, state->out, "...");
    } else {
        state->nodes_left--;
        text_append(state->memory, state->out, "(%s", wasm_opcode_describe(node->opcode)->name);
        for (uint32_t position = 0; position < synth_operand_count(node->opcode); position++) {
            text_append(state->memory, state->out, " ");
            describe_value(state, node->operands[position]);
        }
        text_append(state->memory, state->out, ")");
    }
}

void synth_describe(arena *memory, byte_vector *out, const synth_problem *problem,
                    const synth_result *result, const uint32_t *names) {
    describer state = {memory, out, problem, result, names, DESCRIBED_NODES};
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        text_append(memory, out, "%s", goal->truth_only ? "the truth of " : "");
        if (goal->demanded != integer_mask(problem->nodes.items[goal->node].width))
            text_append(memory, out, "bits 0x%" PRIx64 " of ", goal->demanded);
        describe_value(&state, goal->node);
        text_append(memory, out, " ");
    }
    text_append(memory, out, "%s=>", problem->conditions.count > 0 ? "on this path " : "");
    state.nodes_left = DESCRIBED_NODES;
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        text_append(memory, out, " ");
        describe_value(&state, result->outputs[index]);
    }
}
