/* Takes a component apart and puts it together again. A component refers to a core module only by
 * its imports and exports, so a module that keeps those can be exchanged in place. */
#include "wasm/component.h"

#include "wasm/decode.h"
#include "wasm/identify.h"

#include <string.h>

enum { COMPONENT_MODULE = 1, COMPONENT_COMPONENT = 4, COMPONENT_LAST_SECTION = 12 };

typedef struct {
    arena *memory;
    wasm_module_rewriter *rewrite;
    void *context;
} rewriting;

static byte_span rewrite_module(const rewriting *state, byte_span module, size_t offset) {
    arena *memory = state->memory;
    failure *outer = memory->failure;
    failure *inner = ARENA_NEW(memory, failure);
    memory->failure = inner;
    if (setjmp(inner->jump) != 0) {
        memory->failure = outer;
        arena_fail(memory, inner->kind,
                   inner->offset == FAILURE_NO_OFFSET ? inner->offset : offset + inner->offset,
                   "%s", inner->message);
    }
    byte_span rewritten = state->rewrite(state->context, module);
    memory->failure = outer;
    return rewritten;
}

static bool same_bytes(byte_span first, byte_span second) {
    return first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
}

static byte_span rewrite_component(const rewriting *state, byte_span component, size_t offset,
                                   uint32_t depth) {
    arena *memory = state->memory;
    wasm_reader file = reader_over(memory, component, offset);
    if (!wasm_is_component(component))
        READER_FAIL(&file, "a nested component has the wrong header");
    if (depth > WASM_MAX_COMPONENT_DEPTH)
        READER_FAIL(&file, "components nest deeper than the limit of %d", WASM_MAX_COMPONENT_DEPTH);
    byte_vector out = {0};
    bytes_append(memory, &out, read_bytes(&file, WASM_HEADER_SIZE).data, WASM_HEADER_SIZE);
    while (reader_left(&file) != 0) {
        const uint8_t *start = file.next;
        if (peek_byte(&file) > COMPONENT_LAST_SECTION)
            READER_FAIL(&file, "unknown section %u in a component", peek_byte(&file));
        uint8_t id = read_byte(&file);
        wasm_reader contents = read_section_contents(&file, "a section of a component");
        byte_span before = {contents.next, reader_left(&contents)};
        byte_span after = before;
        if (id == COMPONENT_MODULE)
            after = rewrite_module(state, before, reader_offset(&contents));
        else if (id == COMPONENT_COMPONENT)
            after = rewrite_component(state, before, reader_offset(&contents), depth + 1);
        if (same_bytes(before, after))
            bytes_append(memory, &out, start, (size_t)(file.next - start));
        else
            wasm_write_section(memory, &out, id, NULL, after);
    }
    return (byte_span){out.items, out.count};
}

byte_span wasm_rewrite_component(arena *memory, byte_span component, wasm_module_rewriter *rewrite,
                                 void *context) {
    if (component.size > WASM_MAX_MODULE_BYTES)
        arena_fail(memory, FAILURE_INPUT, WASM_MAX_MODULE_BYTES,
                   "the component is larger than the limit of 1 GiB");
    return rewrite_component(&(rewriting){memory, rewrite, context}, component, 0, 1);
}
