/* Two functions of one type are equal if their code is, but for calls of functions that are equal
 * in turn. A direct call cannot tell which of them it reached, so all such calls go to the first.
 * A reference can, so a function that escapes stays as well. */
#include "module/prune.h"

#include "module/renumber.h"
#include "support/attempt.h"

#include <string.h>
#include <xxhash.h>

/* Each round can merge the callers of what the round before merged. */
enum { MOST_ROUNDS = 6 };

typedef struct {
    arena *memory;
    const wasm_module *module;
    const function_calls *calls;
    uint32_t *heirs;
    byte_span output;
} pruner;

static uint32_t heir_of(const pruner *state, uint32_t index) {
    while (state->heirs[index] != index)
        index = state->heirs[index];
    return index;
}

/* The function's type and code, with each call's target replaced by its heir. */
static void describe(const pruner *state, uint32_t index, byte_vector *text) {
    const wasm_function *function = &state->module->functions.items[index];
    text->count = 0;
    wasm_write_unsigned(state->memory, text,
                        state->module->types.items[function->type_index].canonical);
    uint32_t copied = 0;
    for (uint32_t place = 0; place < state->calls[index].sites.count; place++) {
        call_site site = state->calls[index].sites.items[place];
        bytes_append(state->memory, text, function->body.data + copied, site.start + 1 - copied);
        wasm_write_unsigned(state->memory, text,
                            site.opcode == OP_REF_FUNC ? site.callee : heir_of(state, site.callee));
        copied = site.end;
    }
    bytes_append(state->memory, text, function->body.data + copied, function->body.size - copied);
}

static uint32_t merge_round(pruner *state) {
    index_map firsts = {0};
    byte_vector own = {0};
    byte_vector other = {0};
    uint32_t merged = 0;
    for (uint32_t index = state->module->imported_function_count;
         index < state->module->functions.count; index++) {
        if (state->heirs[index] != index)
            continue;
        describe(state, index, &own);
        uint64_t hash = XXH3_64bits(own.items, own.count);
        uint32_t first = map_get(&firsts, hash);
        if (first == 0) {
            map_put(state->memory, &firsts, hash, index + 1);
            continue;
        }
        describe(state, first - 1, &other);
        if (own.count == other.count && memcmp(own.items, other.items, own.count) == 0) {
            state->heirs[index] = first - 1;
            merged++;
        }
    }
    return merged;
}

static void renumber(void *data) {
    pruner *state = data;
    state->output = module_renumber(state->memory, state->module, state->calls, state->heirs);
}

byte_span module_prune(arena *memory, const wasm_module *module, counters *counted,
                       uint32_t *numbers) {
    uint32_t count = module->functions.count;
    pruner state = {memory, module, module_list_calls(memory, module),
                    ARENA_ARRAY(memory, uint32_t, count), module->bytes};
    for (uint32_t index = 0; index < count; index++)
        state.heirs[index] = state.calls[index].is_live ? index : WASM_NO_INDEX;
    for (uint32_t round = 0; round < MOST_ROUNDS && merge_round(&state) != 0; round++)
        continue;
    uint32_t removed = 0;
    uint32_t merged = 0;
    for (uint32_t index = 0; index < count; index++) {
        if (state.calls[index].is_live)
            state.heirs[index] = heir_of(&state, index);
        removed += !state.calls[index].is_live;
        merged += state.calls[index].is_live && state.heirs[index] != index &&
                  !state.calls[index].escapes;
    }
    /* A name section need not be well-formed, and one that is not cannot be followed. */
    failure caught;
    if (removed + merged == 0 || !attempt_reading(memory, &caught, renumber, &state))
        return module->bytes;
    for (uint32_t index = 0, kept = 0; index < count; index++)
        numbers[index] =
            state.heirs[index] == index || state.calls[index].escapes ? kept++ : WASM_NO_INDEX;
    counted->functions_removed += removed;
    counted->functions_merged += merged;
    return state.output;
}
