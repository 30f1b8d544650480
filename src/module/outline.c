/* One walk over a body, beside the validator. */
#include "module/outline.h"

#include "wasm/decode.h"
#include "wasm/validate.h"

typedef struct {
    arena *scratch;
    body_outline found;
    index_map places;   /* a list and an index -> 1 + its place in that list */
    part_use use;       /* by the instruction in hand */
    index_vector loops; /* the number of loops around each open label */
} outliner;

/* `list` is an index space, or SPACE_COUNT for the indirect types. A new index gets `next`. */
static uint32_t place_in(outliner *state, uint32_t list, uint32_t index, uint32_t next) {
    uint64_t key = (uint64_t)list << 32 | index;
    uint32_t known = map_get(&state->places, key);
    if (known != 0)
        return known - 1;
    map_put(state->scratch, &state->places, key, next + 1);
    return next;
}

static uint32_t note_index(void *data, index_space space, uint32_t index) {
    outliner *state = data;
    body_outline *found = &state->found;
    found->spaces |= 1U << space;
    if (space == SPACE_FUNCTIONS)
        return index;
    uint32_t place = place_in(state, space, index, found->named.count);
    if (place == found->named.count)
        VECTOR_PUSH(state->scratch, &found->named, (named_part){.space = space, .index = index});
    found->named.items[place].uses |= state->use;
    return index;
}

static part_use use_by(wasm_opcode opcode) {
    switch (opcode) {
    case OP_CALL_INDIRECT:
    case OP_RETURN_CALL_INDIRECT:
        return USE_CALL;
    case OP_GLOBAL_SET:
        return USE_SET;
    default:
        return USE_OTHER;
    }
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
    found->has_try |= opcode == OP_TRY || opcode == OP_TRY_TABLE;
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
             place_in(state, SPACE_COUNT, index, found->indirect_types.count) ==
                 found->indirect_types.count)
        VECTOR_PUSH(state->scratch, &found->indirect_types, index);
}

body_outline outline_function(const wasm_module *module, uint32_t index, arena *kept,
                              arena *scratch) {
    const wasm_function *function = &module->functions.items[index];
    outliner state = {.scratch = scratch, .use = USE_OTHER};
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
        if (step.instruction.opcode != OP_CALL && step.instruction.opcode != OP_RETURN_CALL)
            found->effects |= info->effects;
        if (info->fixed && info->access_size == 0)
            continue;
        step.instruction.offset -= function->offset;
        note_control(&state, &step.instruction, now.offset - function->offset);
        state.use = use_by(step.instruction.opcode);
        map_instruction(&mapper, &step.instruction);
    }
    VECTOR_MOVE(kept, &found->sites);
    VECTOR_MOVE(kept, &found->named);
    VECTOR_MOVE(kept, &found->indirect_types);
    return *found;
}
