/* Puts a long constant that is often used into an immutable global, and reads that instead. Nothing
 * can change the global, and nothing outside can see it. */
#include "passes/module/raw_size/short_indices.h"
#include "passes/module/raw_size/tokens.h"
#include "support/attempt.h"
#include "support/sort.h"

enum { GLOBAL_BYTES = 3 }; /* its type, its mutability, and the end of its initializer */
enum { SECTION_BYTES = 3, MOST_GLOBALS = 1000000 };

/* The most used first, since they will get the shortest indices. */
static int compare_keys(const void *first, const void *second) {
    uint64_t left = *(const uint64_t *)first, right = *(const uint64_t *)second;
    return (left > right) - (left < right);
}

static uint32_t add_global(module_edit *edit, const token_constant *constant) {
    byte_vector code = {0};
    wasm_write_instruction(edit->memory, &code, &constant->instruction);
    wasm_write_instruction(edit->memory, &code, &(wasm_instruction){.opcode = OP_END});
    wasm_expression initializer = {span_of(code), constant->instruction.opcode,
                                   constant->instruction.immediate};
    VECTOR_PUSH(edit->memory, &edit->parts.globals,
                (wasm_global){.type = constant->type, .initializer = initializer});
    return edit->parts.globals.count - 1;
}

/* By constant: 1 + its new global, or 0. */
static const uint32_t *add_globals(module_edit *edit, arena *scratch, const token_string *code,
                                   const settings *chosen) {
    uint32_t count = code->constants.count;
    uint64_t *order = ARENA_ARRAY(scratch, uint64_t, count);
    for (uint32_t number = 0; number < count; number++)
        order[number] = (uint64_t)~code->constants.items[number].uses << 32 | number;
    sort_items(order, count, sizeof *order, compare_keys);
    short_indices indices = short_indices_of(scratch, edit, SPACE_GLOBALS, chosen);
    uint32_t *globals = ARENA_ARRAY(scratch, uint32_t, count);
    for (uint32_t place = 0; place < count && edit->parts.globals.count < MOST_GLOBALS; place++) {
        const token_constant *constant = &code->constants.items[(uint32_t)order[place]];
        int64_t cost = GLOBAL_BYTES + constant->size +
                       short_indices_cost(&indices, constant->uses) +
                       (edit->parts.globals.count == 0 ? SECTION_BYTES : 0);
        if ((int64_t)constant->uses * (constant->size - 1) <= cost)
            continue;
        globals[(uint32_t)order[place]] = 1 + add_global(edit, constant);
        short_indices_add(&indices, constant->uses);
    }
    return globals;
}

/* Returns how many constants it has replaced. */
static uint32_t read_globals(module_edit *edit, const token_string *code, const uint32_t *globals,
                             uint32_t function) {
    traced_body body = edit_body(edit, function);
    body_writer out = {.memory = edit->memory, .tracks_origins = edit->base->tracks_origins};
    uint32_t copied = 0, replaced = 0;
    for (uint32_t place = code->starts.items[function]; place < code->starts.items[function + 1];
         place++) {
        const token *next = &code->tokens[place];
        if (code->shapes.items[next->shape].role != ROLE_CONSTANT || globals[next->operand] == 0)
            continue;
        VECTOR_RESERVE(edit->memory, &out.bytes, body.bytes.size);
        body_copy(&out, body, copied, next->offset);
        wasm_instruction read = {OP_GLOBAL_GET, .immediate.index = globals[next->operand] - 1};
        body_put(&out, &read, body_origin(body, next->offset));
        copied = next[1].offset;
        replaced++;
    }
    if (replaced != 0) {
        body_copy(&out, body, copied, (uint32_t)body.bytes.size);
        edit_set_body(edit, function, body_written(&out));
    }
    return replaced;
}

typedef struct {
    token_source source;
    const module_pass_context *context;
} sharing;

static void share(void *data, arena *scratch) {
    sharing *state = data;
    module_edit *edit = state->source.edit;
    token_string code = tokenize(scratch, &state->source);
    const uint32_t *globals = add_globals(edit, scratch, &code, state->context->settings);
    for (uint32_t function = 0; function < edit->functions.count; function++)
        state->context->counters->constants_shared += read_globals(edit, &code, globals, function);
}

bool pass_share_constants(module_edit *edit, const module_pass_context *context) {
    sharing state = {{edit, .features = context->features,
                      .cold = cold_code_find(edit->memory, edit->base, context)},
                     context};
    attempt_with_scratch(edit->memory, share, &state);
    return edit->parts.globals.count != edit->base->wasm->globals.count;
}
