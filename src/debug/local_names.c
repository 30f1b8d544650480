/* Rewrites the names of one function's locals or labels.
 *
 * The emitter chooses locals and labels afresh, so a name follows what it named. A local takes the
 * name of the old one that the same results were stored in, and a label that of the old one that
 * the same branches went to. One that stands for several names gets none. */
#include "debug/listing.h"
#include "debug/rewriters.h"
#include "support/sort.h"

typedef struct {
    uint32_t index; /* of a new local or label */
    uint32_t entry; /* in the function's old names */
} name_claim;

typedef struct {
    arena *memory;
    bool names_locals;
    index_vector indices; /* of one function's old names */
    VECTOR(byte_span) names;
    VECTOR(name_claim) claims;
} namer;

static bool writes_local(wasm_opcode opcode) {
    return opcode == OP_LOCAL_SET || opcode == OP_LOCAL_TEE;
}

static uint32_t old_local(const listed_instruction *instruction) {
    if (!writes_local(instruction->opcode))
        return WASM_NO_INDEX;
    /* No valid body begins with a write, which needs an operand. */
    const listed_instruction *producer = instruction - 1;
    const listed_instruction *source = producer->source;
    if (source == NULL || source->opcode != producer->opcode || source->opcode == OP_END)
        return WASM_NO_INDEX;
    return writes_local(source[1].opcode) ? source[1].index : WASM_NO_INDEX;
}

static bool is_branch(wasm_opcode opcode) {
    return opcode == OP_BR || opcode == OP_BR_IF;
}

static uint32_t old_label(const listed_instruction *instruction) {
    const listed_instruction *source = instruction->source;
    if (source == NULL || instruction->index == WASM_NO_INDEX)
        return WASM_NO_INDEX;
    if (opcode_opens_label(instruction->opcode) && instruction->opcode == source->opcode)
        return source->index;
    bool same_edge = is_branch(instruction->opcode) && instruction->opcode == source->opcode &&
                     !instruction->inverted;
    return same_edge ? source->index : WASM_NO_INDEX;
}

static int compare_claims(const void *left, const void *right) {
    const name_claim *first = left;
    const name_claim *second = right;
    if (first->index != second->index)
        return first->index < second->index ? -1 : 1;
    return (first->entry > second->entry) - (first->entry < second->entry);
}

/* Claims the names of everything from index `first_free` on. */
static void claim_names(namer *state, const wasm_function *old_function, traced_body new,
                        uint32_t first_free) {
    code_listing listing = list_rewritten(state->memory, old_function, new);
    for (uint32_t i = 0; i < listing.count; i++) {
        const listed_instruction *instruction = &listing.items[i];
        uint32_t old = state->names_locals ? old_local(instruction) : old_label(instruction);
        uint32_t entry = last_at_most(&state->indices, old);
        if (old != WASM_NO_INDEX && state->indices.items[entry] == old &&
            instruction->index >= first_free)
            VECTOR_PUSH(state->memory, &state->claims, (name_claim){instruction->index, entry});
    }
    if (state->claims.count > 1)
        sort_items(state->claims.items, state->claims.count, sizeof(name_claim), compare_claims);
}

static void write_claims(const namer *state, byte_vector *out) {
    const name_claim *claims = state->claims.items;
    byte_vector entries = {0};
    uint32_t written = 0;
    for (uint32_t first = 0, end = 0; first < state->claims.count; first = end) {
        while (end < state->claims.count && claims[end].index == claims[first].index)
            end++;
        if (claims[first].entry != claims[end - 1].entry)
            continue;
        wasm_write_unsigned(state->memory, &entries, claims[first].index);
        wasm_write_sized(state->memory, &entries, state->names.items[claims[first].entry]);
        written++;
    }
    write_counted(state->memory, out, written, entries);
}

/* Parameters keep their places unless the signature has changed. */
static uint32_t count_kept_parameters(const module_snapshot *snapshot, uint32_t index) {
    uint32_t id = snapshot->ids[SPACE_FUNCTIONS][index];
    uint32_t type = snapshot->ids[SPACE_TYPES][snapshot->wasm->functions.items[index].type_index];
    return type == snapshot->input->functions.items[id].type_index
               ? wasm_function_signature(snapshot->wasm, index).parameters.count
               : 0;
}

byte_span rewrite_local_names(arena *memory, const module_snapshot *snapshot, uint32_t index,
                              bool names_locals, wasm_reader names) {
    namer state = {.memory = memory, .names_locals = names_locals};
    uint32_t first_free = names_locals ? count_kept_parameters(snapshot, index) : 0;
    for (uint32_t entry = 0, count = read_count(&names); entry < count; entry++) {
        uint32_t named = read_u32(&names);
        VECTOR_PUSH(memory, &state.indices, named);
        VECTOR_PUSH(memory, &state.names, read_sized(&names));
        if (named < first_free)
            VECTOR_PUSH(memory, &state.claims, (name_claim){named, entry});
    }
    if (state.claims.count < state.names.count)
        claim_names(&state,
                    &snapshot->input->functions.items[snapshot->ids[SPACE_FUNCTIONS][index]],
                    snapshot_body(snapshot, index), first_free);
    byte_vector out = {0};
    write_claims(&state, &out);
    return span_of(out);
}
