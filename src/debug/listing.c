/* Decodes both bodies of a function and joins them by their origins. */
#include "debug/listing.h"

#include "wasm/decode.h"

#include <stdlib.h>

static code_listing list_body(arena *memory, byte_span body) {
    code_listing listing = {0};
    index_vector open = {0};
    VECTOR_PUSH(memory, &open, WASM_NO_INDEX);
    uint32_t label_count = 0;
    wasm_reader code = wasm_read_code(memory, body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        listed_instruction listed = {next.opcode, next.offset, .index = next.immediate.index};
        if (opcode_opens_label(next.opcode)) {
            listed.index = label_count++;
            VECTOR_PUSH(memory, &open, listed.index);
        } else if (next.opcode == OP_END || next.opcode == OP_DELEGATE) {
            open.count--;
        } else if (next.opcode == OP_BR || next.opcode == OP_BR_IF) {
            listed.index = open.items[open.count - 1 - next.immediate.index];
        }
        VECTOR_PUSH(memory, &listing, listed);
    }
    return listing;
}

static int compare_offsets(const void *offset, const void *instruction) {
    uint32_t sought = *(const uint32_t *)offset;
    uint32_t found = ((const listed_instruction *)instruction)->offset;
    return (sought > found) - (sought < found);
}

static listed_instruction *instruction_at(code_listing listing, uint32_t offset) {
    if (listing.items == NULL)
        return NULL;
    return bsearch(&offset, listing.items, listing.count, sizeof *listing.items, compare_offsets);
}

code_listing list_rewritten(arena *memory, const wasm_function *old, traced_body new) {
    code_listing before = list_body(memory, old->body);
    code_listing after = list_body(memory, new.bytes);
    for (uint32_t i = 0; i < after.count; i++) {
        origin_run origin = body_origin(new, after.items[i].offset);
        after.items[i].source = instruction_at(before, origin.input - old->offset);
        after.items[i].inverted = origin.kind == ORIGIN_INVERTED;
    }
    return after;
}
