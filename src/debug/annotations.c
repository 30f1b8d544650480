/* Rewrites code annotations, of which branch hints are the standard kind. An annotation follows its
 * instruction to wherever that is emitted, and goes when the instruction does. */
#include "debug/listing.h"
#include "debug/rewriters.h"

typedef struct {
    uint32_t offset; /* in the new body */
    uint32_t entry;
    bool inverted;
} placed_entry;

typedef struct {
    const code_change *change;
    bool is_branch_hint;
    index_vector offsets; /* of one function's entries */
    VECTOR(byte_span) payloads;
    VECTOR(placed_entry) placed;
} annotator;

byte_span rewrite_each_function(const code_change *change, wasm_reader reader,
                                entries_rewriter *rewrite, void *context) {
    byte_vector functions = {0};
    byte_vector entries = {0};
    uint32_t kept = 0;
    uint32_t least = 0;
    for (uint32_t count = read_count(&reader); count > 0; count--) {
        uint32_t index = read_u32(&reader);
        if (index < least || index >= change->module->functions.count)
            READER_FAIL(&reader, "function %u is unknown or out of order", index);
        least = index + 1;
        entries.count = 0;
        uint32_t entry_count = rewrite(context, index, &reader, &entries);
        if (entry_count == 0)
            continue;
        wasm_write_unsigned(change->memory, &functions, index);
        write_counted(change->memory, &functions, entry_count, entries);
        kept++;
    }
    reader_finish(&reader, "a custom section");
    byte_vector out = {0};
    write_counted(change->memory, &out, kept, functions);
    return span_of(out);
}

static bool is_conditional(wasm_opcode opcode) {
    return opcode == OP_IF || opcode == OP_BR_IF;
}

static bool carries_annotation(const annotator *state, const listed_instruction *instruction) {
    if (instruction->source == NULL)
        return false;
    if (state->is_branch_hint)
        return is_conditional(instruction->opcode) && is_conditional(instruction->source->opcode);
    return instruction->opcode == instruction->source->opcode && !instruction->inverted;
}

static void place_entries(annotator *state, const wasm_function *old, const emitted_function *new) {
    arena *memory = state->change->memory;
    VECTOR_RESERVE(memory, &state->placed, new->origin_count + 1);
    /* Offset 0 stands for the whole function. */
    if (state->offsets.items[0] == 0)
        state->placed.items[state->placed.count++] = (placed_entry){0};
    arena_mark mark = arena_position(memory);
    code_listing listing = list_rewritten(memory, old, new);
    for (uint32_t i = 0; i < listing.count; i++) {
        const listed_instruction *instruction = &listing.items[i];
        if (!carries_annotation(state, instruction))
            continue;
        uint32_t entry = last_at_most(&state->offsets, instruction->source->offset);
        if (state->offsets.items[entry] == instruction->source->offset)
            state->placed.items[state->placed.count++] =
                (placed_entry){instruction->offset, entry, instruction->inverted};
    }
    arena_rewind(memory, mark);
}

static uint32_t rewrite_entries(void *context, uint32_t index, wasm_reader *reader,
                                byte_vector *out) {
    annotator *state = context;
    arena *memory = state->change->memory;
    state->offsets.count = state->payloads.count = state->placed.count = 0;
    for (uint32_t count = read_count(reader); count > 0; count--) {
        VECTOR_PUSH(memory, &state->offsets, read_u32(reader));
        VECTOR_PUSH(memory, &state->payloads, read_sized(reader));
    }
    const emitted_function *new = &state->change->functions[index];
    if (new->body.size == 0)
        for (uint32_t i = 0; i < state->offsets.count; i++)
            VECTOR_PUSH(memory, &state->placed, (placed_entry){state->offsets.items[i], i, false});
    else if (state->offsets.count != 0)
        place_entries(state, &state->change->module->functions.items[index], new);
    for (uint32_t i = 0; i < state->placed.count; i++) {
        placed_entry placed = state->placed.items[i];
        wasm_write_unsigned(memory, out, placed.offset);
        wasm_write_sized(memory, out, state->payloads.items[placed.entry]);
        if (placed.inverted && state->payloads.items[placed.entry].size == 1)
            VECTOR_LAST(out) ^= 1;
    }
    return state->placed.count;
}

byte_span rewrite_annotations(const code_change *change, const wasm_section *section) {
    annotator state = {change,
                       .is_branch_hint = wasm_name_is(section->name, "metadata.code.branch_hint")};
    return rewrite_each_function(change, wasm_read_section(change->memory, change->module, section),
                                 rewrite_entries, &state);
}
