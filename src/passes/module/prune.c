/* Removes the functions that nothing can reach, and merges equal ones.
 *
 * Two functions of one type are equal if their code is, but for calls of functions that are equal
 * in turn. A direct call cannot tell which of them it reached, so all such calls go to the first.
 * A reference can, so a function that escapes stays as well. */
#include "passes/module/pass.h"

#include "module/call_graph.h"

#include <xxhash.h>

/* Each round can merge the callers of what the round before merged. */
enum { MOST_ROUNDS = 6 };

typedef struct {
    arena *memory;
    const module_snapshot *snapshot;
    source_positions positions;
    index_vector listed;       /* of those, for the function in hand */
    uint32_t *representatives; /* an earlier function that is equal, or itself, or WASM_NO_INDEX */
} pruner;

static uint32_t representative_of(const pruner *state, uint32_t index) {
    while (state->representatives[index] != index)
        index = state->representatives[index];
    return index;
}

/* The function's type and code, with each call's target replaced by its representative, and
 * what debug data says of its traps. */
static byte_span describe(pruner *state, uint32_t index, byte_vector *text) {
    const wasm_module *module = state->snapshot->wasm;
    const wasm_function *function = &module->functions.items[index];
    const body_outline *outline = &state->snapshot->functions[index].outline;
    text->count = 0;
    wasm_write_unsigned(state->memory, text, module->types.items[function->type_index].canonical);
    uint32_t copied = 0;
    for (uint32_t place = 0; place < outline->sites.count; place++) {
        call_site site = outline->sites.items[place];
        bytes_append(state->memory, text, function->body.data + copied, site.start + 1 - copied);
        wasm_write_unsigned(state->memory, text,
                            site.opcode == OP_REF_FUNC ? site.callee
                                                       : representative_of(state, site.callee));
        copied = site.end;
    }
    bytes_append(state->memory, text, function->body.data + copied, function->body.size - copied);
    state->listed.count = 0;
    positions_list(state->memory, state->positions, index, &state->listed);
    bytes_append(state->memory, text, state->listed.items, state->listed.count * sizeof(uint32_t));
    return span_of(*text);
}

static uint32_t merge_round(pruner *state) {
    const wasm_module *module = state->snapshot->wasm;
    index_map firsts = {0};
    byte_vector own = {0};
    byte_vector other = {0};
    uint32_t merged = 0;
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        if (state->representatives[index] != index)
            continue;
        byte_span text = describe(state, index, &own);
        uint64_t hash = XXH3_64bits(text.data, text.size);
        uint32_t first = map_get(&firsts, hash);
        if (first == 0) {
            map_put(state->memory, &firsts, hash, index + 1);
        } else if (spans_are_equal(text, describe(state, first - 1, &other))) {
            state->representatives[index] = first - 1;
            merged++;
        }
    }
    return merged;
}

bool pass_prune(module_edit *edit, const module_pass_context *context) {
    uint32_t count = edit->functions.count;
    const call_node *calls = call_graph_build(edit->memory, edit->base);
    pruner state = {edit->memory, edit->base, context->positions,
                    .representatives = ARENA_ARRAY(edit->memory, uint32_t, count)};
    for (uint32_t index = 0; index < count; index++)
        state.representatives[index] = calls[index].is_live ? index : WASM_NO_INDEX;
    for (uint32_t round = 0; round < MOST_ROUNDS && merge_round(&state) != 0; round++)
        continue;
    bool removes_any = false;
    for (uint32_t index = 0; index < count; index++) {
        if (state.representatives[index] == index)
            continue;
        if (calls[index].is_live)
            edit_redirect_calls(edit, index, representative_of(&state, index));
        if (calls[index].escapes)
            continue;
        edit_remove(edit, SPACE_FUNCTIONS, index);
        context->counters->functions_merged += calls[index].is_live;
        context->counters->functions_removed += !calls[index].is_live;
        removes_any = true;
    }
    return removes_any;
}
