/* One walk over a body, beside the validator. */
#include "module/outline.h"

#include "wasm/decode.h"
#include "wasm/validate.h"

typedef struct {
    arena *scratch;
    body_outline found;
    index_map seen;
    index_vector loops; /* the number of loops around each open label */
} outliner;

/* `list` is an index space, or SPACE_COUNT for the indirect types. */
static bool is_new(outliner *state, uint32_t list, uint32_t index) {
    uint64_t key = (uint64_t)list << 32 | index;
    if (map_get(&state->seen, key) != 0)
        return false;
    map_put(state->scratch, &state->seen, key, 1);
    return true;
}

static uint32_t note_index(void *data, index_space space, uint32_t index) {
    outliner *state = data;
    state->found.spaces |= 1U << space;
    if (space != SPACE_FUNCTIONS && is_new(state, space, index))
        VECTOR_PUSH(state->scratch, &state->found.named, (named_part){space, index});
    return index;
}

static void note_locals(const index_mapper *mapper, body_outline *found, type_list locals) {
    found->local_count = locals.count;
    for (uint32_t local = 0; local < locals.count; local++) {
        value_type type = map_value_type(mapper, locals.items[local]);
        found->local_bytes += type == TYPE_I32 || type == TYPE_F32 ? 4 : type == TYPE_V128 ? 16 : 8;
    }
}

static void note_control(outliner *state, const wasm_instruction *next, uint32_t end) {
    body_outline *found = &state->found;
    wasm_opcode opcode = next->opcode;
    uint32_t index = next->immediate.index;
    found->has_tail_call |= opcode == OP_RETURN_CALL || opcode == OP_RETURN_CALL_INDIRECT ||
                            opcode == OP_RETURN_CALL_REF;
    found->has_loop |= opcode == OP_LOOP;
    if (opcode_opens_label(opcode))
        VECTOR_PUSH(state->scratch, &state->loops,
                    VECTOR_LAST(&state->loops) + (opcode == OP_LOOP));
    else if (opcode == OP_END || opcode == OP_DELEGATE)
        state->loops.count--;
    else if (opcode == OP_CALL || opcode == OP_RETURN_CALL || opcode == OP_REF_FUNC)
        VECTOR_PUSH(state->scratch, &found->sites,
                    (call_site){opcode, index, next->offset, end, VECTOR_LAST(&state->loops)});
    else if ((wasm_opcode_describe(opcode)->effects & EFFECT_CALLS) != 0 &&
             is_new(state, SPACE_COUNT, index))
        VECTOR_PUSH(state->scratch, &found->indirect_types, index);
}

body_outline outline_function(const wasm_module *module, uint32_t index, arena *kept,
                              arena *scratch) {
    const wasm_function *function = &module->functions.items[index];
    outliner state = {.scratch = scratch};
    body_outline *found = &state.found;
    const index_mapper mapper = {scratch, note_index, &state};
    wasm_walker *walker = wasm_walk_body(scratch, module, index, function->body, function->offset);
    note_locals(&mapper, found, wasm_walker_locals(walker));
    VECTOR_PUSH(scratch, &state.loops, 0);
    for (wasm_step step; wasm_walk_next(walker, &step);) {
        wasm_walker_state now = wasm_walker_now(walker);
        found->features = now.features;
        found->stack_height = now.height > found->stack_height ? now.height : found->stack_height;
        const wasm_opcode_info *info = wasm_opcode_describe(step.instruction.opcode);
        found->effects |= info->effects;
        if (info->fixed)
            continue;
        step.instruction.offset -= function->offset;
        note_control(&state, &step.instruction, now.offset - function->offset);
        map_instruction(&mapper, &step.instruction);
    }
    VECTOR_MOVE(kept, &found->sites);
    VECTOR_MOVE(kept, &found->named);
    VECTOR_MOVE(kept, &found->indirect_types);
    return *found;
}
