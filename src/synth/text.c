/* Printing. A problem may be a long chain, so nothing here recurses far. */
#include "synth/text.h"

#include "support/expression.h"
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
    expression_printer printer;
    const synth_problem *problem;
    const synth_result *result;
    const uint32_t *names;
} describer;

static bool write_leaf(const expression_printer *to, synth_id id) {
    const describer *state = (const describer *)to;
    const synth_node *node = synth_node_at(state->problem, state->result, id);
    if (synth_is_constant(node))
        text_append(to->memory, to->out, "%" PRId64, integer_signed(node->bits, node->width));
    else if (node->access != SYNTH_HIDDEN)
        text_append(to->memory, to->out, "v%u", state->names[id]);
    else if (node->opcode == SYNTH_INPUT)
        text_append(to->memory, to->out, "...");
    else
        return false;
    return true;
}

static void write_operator(const expression_printer *to, synth_id id, index_vector *operands) {
    const describer *state = (const describer *)to;
    const synth_node *node = synth_node_at(state->problem, state->result, id);
    print_instruction(to->memory, to->out, node);
    for (uint32_t position = 0; position < synth_operand_count(node->opcode); position++)
        VECTOR_PUSH(to->memory, operands, node->operands[position]);
}

void synth_describe(arena *memory, byte_vector *out, const synth_problem *problem,
                    const synth_result *result, const uint32_t *names) {
    describer state = {
        {memory, out, write_leaf, write_operator, DESCRIBED_NODES}, problem, result, names};
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        text_append(memory, out, "%s", goal->truth_only ? "the truth of " : "");
        if (goal->demanded != integer_mask(problem->nodes.items[goal->node].width))
            text_append(memory, out, "bits 0x%" PRIx64 " of ", goal->demanded);
        expression_print(&state.printer, goal->node, UINT32_MAX);
        text_append(memory, out, " ");
    }
    text_append(memory, out, "%s=>", problem->conditions.count > 0 ? "on this path " : "");
    state.printer.operations_left = DESCRIBED_NODES;
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        text_append(memory, out, " ");
        expression_print(&state.printer, result->outputs[index], UINT32_MAX);
    }
}
