/* A reader for the words of problems.h. */
#include "problems.h"

#include "wasm/integer.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    arena *memory;
    synth_problem problem;
    synth_id inputs[128];
    index_vector stack;
} reader;

static synth_id pop(reader *state) {
    if (state->stack.count == 0)
        ck_abort_msg("a problem's word lacks an operand");
    return state->stack.count == 0 ? 0 : VECTOR_POP(&state->stack);
}

static synth_id read_operation(reader *state, const char *word) {
    char name[64];
    bool whole = strchr(word, '.') != NULL || strcmp(word, "select") == 0;
    (void)snprintf(name, sizeof name, "%s%s", whole ? "" : "i32.", word);
    uint32_t opcode = 0;
    while (opcode < WASM_OPCODE_COUNT && strcmp(wasm_opcode_describe(opcode)->name, name) != 0)
        opcode++;
    ck_assert_msg(synth_models(opcode), "no operation %s", name);
    synth_id operands[3] = {0};
    for (uint32_t position = synth_operand_count(opcode); position-- > 0;)
        operands[position] = pop(state);
    synth_id made = synth_add_operation(state->memory, &state->problem, opcode, operands[0],
                                        operands[1], operands[2]);
    if (integer_is_division(integer_operation_of(opcode).kind))
        synth_add_trap(state->memory, &state->problem, made, 0);
    return made;
}

static synth_id read_value(reader *state, const char *word) {
    int first = (unsigned char)word[0];
    if (isdigit(first) || first == '-')
        return synth_add_constant(state->memory, &state->problem, strchr(word, 'L') ? 64 : 32,
                                  strtoull(word, NULL, 0));
    if (word[1] != '\0')
        return read_operation(state, word);
    if (state->inputs[first] == 0)
        state->inputs[first] =
            synth_add_input(state->memory, &state->problem, isupper(first) ? 64 : 32, 0, 0,
                            first == 'h' ? SYNTH_HIDDEN : SYNTH_IN_LOCAL);
    return state->inputs[first];
}

synth_problem test_problem(const char *words) {
    reader state = {test_arena(), .problem = {.bound = {.bytes = 41}, .byte_limit = 40}};
    char *rest = NULL, *text = arena_copy(state.memory, words, strlen(words) + 1);
    for (char *word = strtok_r(text, " ", &rest); word != NULL; word = strtok_r(NULL, " ", &rest)) {
        if (strcmp(word, "given") == 0)
            VECTOR_PUSH(state.memory, &state.problem.conditions, pop(&state));
        else
            VECTOR_PUSH(state.memory, &state.stack, read_value(&state, word));
    }
    for (uint32_t index = 0; index < state.stack.count; index++)
        synth_add_goal(&state.problem, state.stack.items[index]);
    return state.problem;
}

synth_tools test_synth_tools(void) {
    arena *memory = test_arena();
    return (synth_tools){memory, NULL, ARENA_NEW(memory, counters)};
}
