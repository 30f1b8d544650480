/* The parts keep their order, so no index grows. An instruction that names a part of a space with
 * gaps is written anew, which also drops a linker's padding; all other code is copied. */
#include "module/renumber.h"

#include "support/parallel.h"
#include "wasm/decode.h"

#include <string.h>

typedef struct {
    const module_edit *edit;
    renumbering result;
    uint32_t changed_spaces; /* a bit for each */
} renumberer;

static uint32_t new_index(void *data, index_space space, uint32_t index) {
    const renumberer *state = data;
    return index < space_size(&state->edit->parts, space) ? state->result.indices[space][index]
                                                          : WASM_NO_INDEX;
}

static void number_space(renumberer *state, index_space space) {
    const module_edit *edit = state->edit;
    uint32_t count = space_size(&edit->parts, space);
    uint32_t old_count = space_size(edit->base->wasm, space);
    uint32_t *indices = state->result.indices[space] = ARENA_ARRAY(edit->memory, uint32_t, count);
    uint32_t kept = 0;
    for (uint32_t index = 0; index < count; index++)
        indices[index] = index < old_count && edit->removed[space][index] ? WASM_NO_INDEX : kept++;
    if (kept != count)
        state->changed_spaces |= 1U << space;
}

static uint32_t renumber_locals(const index_mapper *mapper, body_writer *writer, traced_body body,
                                wasm_reader *code) {
    uint32_t copied = 0;
    for (uint32_t groups = read_count(code); groups > 0; groups--) {
        uint32_t count = read_u32(code);
        uint32_t start = reader_offset(code);
        value_type old = read_value_type(code);
        value_type new = map_value_type(mapper, old);
        if (new == old)
            continue;
        body_copy(writer, body, copied, start);
        body_begin_run(writer, body_origin(body, start));
        /* No local may have a type that is gone, but an empty group of them may. */
        wasm_write_type(writer->memory, &writer->bytes, count != 0 ? new : TYPE_I32);
        copied = reader_offset(code);
    }
    return copied;
}

static void renumber_body(void *data, uint32_t index, arena *kept, arena *scratch) {
    renumberer *state = data;
    const module_edit *edit = state->edit;
    const index_mapper mapper = {scratch, new_index, state};
    traced_body body = edit_body(edit, index);
    body_writer writer = {.memory = scratch, .tracks_origins = edit->base->tracks_origins};
    VECTOR_RESERVE(scratch, &writer.bytes, body.bytes.size + body.bytes.size / 8);
    wasm_reader code = reader_over(scratch, body.bytes, 0);
    uint32_t copied = renumber_locals(&mapper, &writer, body, &code);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        uint32_t *callee = &next.immediate.index;
        if ((next.opcode == OP_CALL || next.opcode == OP_RETURN_CALL) &&
            *callee < edit->functions.count)
            *callee = edit->functions.items[*callee].callee;
        if ((map_instruction(&mapper, &next) & state->changed_spaces) == 0)
            continue;
        body_copy(&writer, body, copied, next.offset);
        body_put(&writer, &next, body_origin(body, next.offset));
        copied = reader_offset(&code);
    }
    body_copy(&writer, body, copied, (uint32_t)body.bytes.size);
    VECTOR_MOVE(kept, &writer.bytes);
    VECTOR_MOVE(kept, &writer.origins);
    state->result.parts.functions.items[index].body = span_of(writer.bytes);
    state->result.functions[state->result.indices[SPACE_FUNCTIONS][index]].origins = writer.origins;
}

static void renumber_bodies(renumberer *state) {
    const module_edit *edit = state->edit;
    state->result.functions = ARENA_ARRAY(edit->memory, module_function, edit->functions.count);
    parallel_plan plan = {.jobs = edit->base->jobs, .run = renumber_body, .state = state};
    for (uint32_t index = edit->parts.imported_function_count; index < edit->functions.count;
         index++) {
        const edited_function *function = &edit->functions.items[index];
        uint32_t number = state->result.indices[SPACE_FUNCTIONS][index];
        if (number == WASM_NO_INDEX)
            continue;
        const module_function *old = function->is_replaced ? NULL : &edit->base->functions[index];
        state->result.functions[number] = (module_function){
            .origins = function->origins, .is_rewritten = old == NULL || old->is_rewritten};
        if ((state->changed_spaces & (old != NULL ? old->outline.spaces : UINT32_MAX)) != 0)
            VECTOR_PUSH(edit->memory, &plan.tasks,
                        (pool_task){index, (uint32_t)edit_body(edit, index).bytes.size});
    }
    parallel_run(edit->memory, &plan);
}

static uint32_t close_gaps(void *items, size_t size, uint32_t count, const uint32_t *indices) {
    uint32_t kept = 0;
    for (uint32_t index = 0; index < count; index++)
        if (indices[index] != WASM_NO_INDEX)
            memmove((char *)items + size * kept++, (char *)items + size * index, size);
    return kept;
}

#define CLOSE_GAPS(vector, indices) \
    ((vector)->count =              \
         close_gaps((vector)->items, sizeof *(vector)->items, (vector)->count, indices))

static void renumber_declarations(renumberer *state) {
    wasm_module *parts = &state->result.parts;
    uint32_t *const *indices = state->result.indices;
    CLOSE_GAPS(&parts->functions, indices[SPACE_FUNCTIONS]);
    CLOSE_GAPS(&parts->types, indices[SPACE_TYPES]);
    CLOSE_GAPS(&parts->globals, indices[SPACE_GLOBALS]);
    CLOSE_GAPS(&parts->tables, indices[SPACE_TABLES]);
    CLOSE_GAPS(&parts->elements, indices[SPACE_ELEMENTS]);
    CLOSE_GAPS(&parts->data, indices[SPACE_DATA]);
    const index_mapper mapper = {state->edit->memory, new_index, state};
    for (index_space space = 0; space < SPACE_COUNT; space++)
        for (uint32_t index = 0; index < space_size(parts, space); index++)
            map_declaration(&mapper, parts, space, index);
    map_interface(&mapper, parts);
}

renumbering renumber_edit(const module_edit *edit) {
    renumberer state = {.edit = edit,
                        .result = {.parts = wasm_copy_declarations(edit->memory, &edit->parts)}};
    for (index_space space = 0; space < SPACE_COUNT; space++)
        number_space(&state, space);
    for (uint32_t index = 0; index < edit->functions.count; index++)
        if (edit->functions.items[index].callee != index)
            state.changed_spaces |= 1U << SPACE_FUNCTIONS;
    renumber_bodies(&state);
    if (state.changed_spaces != 0)
        renumber_declarations(&state);
    return state.result;
}
