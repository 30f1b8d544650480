/* Printing, without recursion, since a problem may be a long chain. */
#include "synth/text.h"

#include "facts/integer.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

__attribute__((format(printf, 3, 4))) static void print(arena *memory, byte_vector *out,
                                                        const char *format, ...) {
    char text[96];
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    bytes_append(memory, out, text, (size_t)length);
}

static void print_instruction(arena *memory, byte_vector *out, const synth_node *node) {
    print(memory, out, "%s", wasm_opcode_describe(node->opcode)->name);
    if (synth_is_constant(node))
        print(memory, out, " %" PRId64, integer_signed(node->bits, node->width));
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
            print(memory, &code, "    local.get %u\n",
                  next.id < first ? locals[next.id] : kept[next.id] - 1);
        } else if (next.operands_done < synth_operand_count(node->opcode)) {
            VECTOR_PUSH(memory, &pending, (visit){next.id, next.operands_done + 1});
            VECTOR_PUSH(memory, &pending, (visit){node->operands[next.operands_done], 0});
        } else {
            print(memory, &code, "    ");
            print_instruction(memory, &code, node);
            print(memory, &code, "\n");
            if (uses[next.id] > 1 && !synth_is_constant(node)) {
                print(memory, out, "    (local i%u)\n", node->width);
                print(memory, &code, "    local.tee %u\n", first_free);
                kept[next.id] = ++first_free;
            }
        }
    }
    bytes_append(memory, out, code.items, code.count);
}

static void describe_node(arena *memory, byte_vector *out, const synth_node *node, synth_id id) {
    static const char *const places[] = {"", " in a local", " on the stack", " taken", " teed"};
    print(memory, out, "v%u = ", id);
    if (node->opcode == SYNTH_INPUT)
        print(memory, out, "i%u", node->width);
    else
        print_instruction(memory, out, node);
    for (uint32_t position = 0; position < synth_operand_count(node->opcode); position++)
        print(memory, out, " v%u", node->operands[position]);
    if (node->known != 0)
        print(memory, out, " & %#" PRIx64 " == %#" PRIx64, node->known, node->bits);
    print(memory, out, "%s; ", places[node->access]);
}

void synth_describe(arena *memory, byte_vector *out, const synth_problem *problem,
                    const synth_result *result) {
    for (synth_id id = 1; id < problem->nodes.count; id++)
        describe_node(memory, out, &problem->nodes.items[id], id);
    for (uint32_t index = 0; index < problem->conditions.count; index++)
        print(memory, out, "given v%u; ", problem->conditions.items[index]);
    if (problem->trap != 0)
        print(memory, out, "traps if v%u; ", problem->trap);
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        print(memory, out, goal->truth_only ? "whether v%u" : "v%u", goal->node);
        if (goal->demanded != integer_mask(problem->nodes.items[goal->node].width))
            print(memory, out, " & %#" PRIx64, goal->demanded);
        print(memory, out, " ");
    }
    print(memory, out, "(%u bytes)", problem->bound.bytes);
    if (!result->found)
        return;
    print(memory, out, " becomes ");
    for (uint32_t index = 0; index < result->nodes.count; index++)
        describe_node(memory, out, &result->nodes.items[index], problem->nodes.count + index);
    for (uint32_t index = 0; index < problem->goal_count; index++)
        print(memory, out, "v%u ", result->outputs[index]);
    print(memory, out, "(%u bytes)", result->cost.bytes);
}
