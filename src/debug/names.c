/* Rewrites the names of locals and labels; the rest of the name section is copied.
 *
 * The emitter chooses locals and labels afresh, so a name follows what it named. A local takes the
 * name of the old one that the same results were stored in, and a label that of the old one that
 * the same branches went to. One that stands for several names gets none. */
#include "debug/listing.h"
#include "debug/rewriters.h"
#include "support/attempt.h"

#include <stdlib.h>

typedef struct {
    uint32_t index; /* of a new local or label */
    uint32_t entry; /* in the function's old names */
} name_claim;

typedef struct {
    const code_change *change;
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
static void claim_names(namer *state, uint32_t function_index, uint32_t first_free) {
    const code_change *change = state->change;
    const emitted_function *new = &change->functions[function_index];
    VECTOR_RESERVE(change->memory, &state->claims, state->claims.count + new->body.size);
    arena_mark mark = arena_position(change->memory);
    code_listing listing =
        list_rewritten(change->memory, &change->module->functions.items[function_index], new);
    for (uint32_t i = 0; i < listing.count; i++) {
        const listed_instruction *instruction = &listing.items[i];
        uint32_t old = state->names_locals ? old_local(instruction) : old_label(instruction);
        uint32_t entry = last_at_most(&state->indices, old);
        if (old != WASM_NO_INDEX && state->indices.items[entry] == old &&
            instruction->index >= first_free)
            state->claims.items[state->claims.count++] = (name_claim){instruction->index, entry};
    }
    arena_rewind(change->memory, mark);
    qsort(state->claims.items, state->claims.count, sizeof(name_claim), compare_claims);
}

static uint32_t write_claims(const namer *state, byte_vector *out) {
    const name_claim *claims = state->claims.items;
    uint32_t written = 0;
    for (uint32_t first = 0, end = 0; first < state->claims.count; first = end) {
        while (end < state->claims.count && claims[end].index == claims[first].index)
            end++;
        if (claims[first].entry != claims[end - 1].entry)
            continue;
        wasm_write_unsigned(state->change->memory, out, claims[first].index);
        wasm_write_sized(state->change->memory, out, state->names.items[claims[first].entry]);
        written++;
    }
    return written;
}

static uint32_t rewrite_entries(void *context, uint32_t function_index, wasm_reader *reader,
                                byte_vector *out) {
    namer *state = context;
    const code_change *change = state->change;
    bool changed = change->functions[function_index].body.size != 0;
    uint32_t parameters = wasm_function_signature(change->module, function_index).parameters.count;
    uint32_t first_free = !changed ? UINT32_MAX : state->names_locals ? parameters : 0;
    state->indices.count = state->names.count = state->claims.count = 0;
    for (uint32_t entry = 0, count = read_count(reader); entry < count; entry++) {
        uint32_t index = read_u32(reader);
        VECTOR_PUSH(change->memory, &state->indices, index);
        VECTOR_PUSH(change->memory, &state->names, read_sized(reader));
        if (index < first_free)
            VECTOR_PUSH(change->memory, &state->claims, (name_claim){index, entry});
    }
    if (changed && state->claims.count < state->names.count)
        claim_names(state, function_index, first_free);
    return write_claims(state, out);
}

typedef struct {
    const code_change *change;
    wasm_reader reader;
    byte_vector out;
} name_section;

static void rewrite_subsection(void *context) {
    name_section *section = context;
    const code_change *change = section->change;
    wasm_reader reader = section->reader;
    const uint8_t *start = reader.next;
    /* If its size is malformed, nothing after it can be found. */
    section->reader.next = reader.end;
    uint8_t kind = read_byte(&reader);
    wasm_reader contents = read_nested(&reader);
    section->reader = reader;
    namer state = {change, .names_locals = kind == NAMES_OF_LOCALS};
    if (kind == NAMES_OF_LOCALS || kind == NAMES_OF_LABELS)
        wasm_write_section(change->memory, &section->out, kind, NULL,
                           rewrite_each_function(change, contents, rewrite_entries, &state));
    else
        bytes_append(change->memory, &section->out, start, (size_t)(reader.next - start));
}

bool rewrite_names(const code_change *change, const wasm_section *section, byte_span *payload,
                   failure *caught) {
    name_section state = {change,
                          .reader = wasm_read_section(change->memory, change->module, section)};
    bool complete = true;
    while (reader_left(&state.reader) != 0)
        complete &= attempt_reading(change->memory, caught, rewrite_subsection, &state);
    *payload = span_of(state.out);
    return complete;
}
