/* Takes a component apart and puts it together again. A component refers to a core module only by
 * its imports and exports, so a module that keeps those can be exchanged in place. */
#include "wasm/component.h"

#include "support/attempt.h"
#include "wasm/decode.h"
#include "wasm/identify.h"
#include "wasm/write.h"

enum { COMPONENT_MODULE = 1, COMPONENT_COMPONENT = 4, COMPONENT_LAST_SECTION = 12 };

typedef struct {
    arena *memory;
    wasm_module_rewriter *rewrite;
    void *context;
    bool drops_signature;
    byte_span module; /* the one in hand: before, and then after */
} component_rewriter;

static void call_rewriter(void *context) {
    component_rewriter *state = context;
    state->module = state->rewrite(state->context, state->module);
}

static byte_span rewrite_module(component_rewriter *state, byte_span module, size_t offset) {
    failure caught;
    state->module = module;
    if (attempt_run(state->memory, &caught, call_rewriter, state))
        return state->module;
    if (caught.offset != FAILURE_NO_OFFSET)
        caught.offset += offset;
    attempt_pass_on(state->memory, &caught);
}

/* Any name that it could be has a length of one byte. */
static bool is_signature(byte_span contents) {
    return contents.size != 0 && contents.data[0] < contents.size &&
           wasm_is_signature_name((byte_span){contents.data + 1, contents.data[0]});
}

static byte_span rewrite_component(component_rewriter *state, byte_span component, size_t offset,
                                   uint32_t depth) {
    arena *memory = state->memory;
    wasm_reader file = reader_over(memory, component, offset);
    if (!wasm_is_component(component))
        READER_FAIL(&file, "a nested component has the wrong header");
    if (depth > WASM_MAX_COMPONENT_DEPTH)
        READER_FAIL(&file, "components nest deeper than the limit of %d", WASM_MAX_COMPONENT_DEPTH);
    byte_vector out = {0};
    bytes_append(memory, &out, read_bytes(&file, WASM_HEADER_SIZE).data, WASM_HEADER_SIZE);
    bool is_signed = false;
    bool has_changed = false;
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
        if (id == SECTION_CUSTOM && is_signature(before)) {
            is_signed = true;
        } else if (spans_are_equal(before, after)) {
            bytes_append(memory, &out, start, (size_t)(file.next - start));
        } else {
            wasm_write_section(memory, &out, id, after);
            has_changed = true;
        }
    }
    state->drops_signature |= is_signed && has_changed;
    return has_changed ? span_of(out) : component;
}

byte_span wasm_rewrite_component(arena *memory, byte_span component, wasm_module_rewriter *rewrite,
                                 void *context, bool *drops_signature) {
    if (component.size > WASM_MAX_MODULE_BYTES)
        arena_fail(memory, FAILURE_INPUT, WASM_MAX_MODULE_BYTES,
                   "the component is larger than the limit of 1 GiB");
    component_rewriter state = {.memory = memory, .rewrite = rewrite, .context = context};
    byte_span output = rewrite_component(&state, component, 0, 1);
    *drops_signature = state.drops_signature;
    return output;
}
