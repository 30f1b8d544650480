/* Writes a module back out, copying whatever has not changed. */
#include "wasm/module.h"

#include <string.h>

/* For a section's header, and for the room that writing a number asks for. */
enum { SLACK_BYTES = 32 };

void wasm_write_section(arena *memory, byte_vector *out, uint32_t id, const char *name,
                        byte_span payload) {
    byte_span title = {(const uint8_t *)name, name != NULL ? strlen(name) : 0};
    size_t title_size = name != NULL ? wasm_unsigned_size(title.size) + title.size : 0;
    VECTOR_PUSH(memory, out, (uint8_t)id);
    wasm_write_unsigned(memory, out, title_size + payload.size);
    if (name != NULL)
        wasm_write_sized(memory, out, title);
    bytes_append(memory, out, payload.data, payload.size);
}

static byte_span chosen_body(const wasm_module *module, const byte_span *bodies, uint32_t index) {
    return bodies[index].size != 0 ? bodies[index] : module->functions.items[index].body;
}

byte_span wasm_write_code_section(arena *memory, const wasm_module *module,
                                  const byte_span *bodies) {
    uint32_t first = module->imported_function_count;
    uint32_t count = module->functions.count - first;
    size_t size = wasm_unsigned_size(count);
    bool changed = false;
    for (uint32_t i = first; i < module->functions.count; i++) {
        size_t body_size = chosen_body(module, bodies, i).size;
        size += wasm_unsigned_size(body_size) + body_size;
        changed |= bodies[i].size != 0;
    }
    if (!changed)
        return (byte_span){0};
    byte_vector out = {0};
    VECTOR_RESERVE(memory, &out, size + SLACK_BYTES);
    VECTOR_PUSH(memory, &out, SECTION_CODE);
    wasm_write_unsigned(memory, &out, size);
    wasm_write_unsigned(memory, &out, count);
    for (uint32_t i = first; i < module->functions.count; i++)
        wasm_write_sized(memory, &out, chosen_body(module, bodies, i));
    return span_of(out);
}

byte_span wasm_write_module(arena *memory, const wasm_module *module, const byte_span *bodies) {
    byte_span code = wasm_write_code_section(memory, module, bodies);
    if (code.size == 0)
        return module->bytes;
    byte_span old = wasm_find_section(module, SECTION_CODE)->raw;
    size_t before = wasm_offset_of(module, old);
    size_t after = module->bytes.size - before - old.size;
    byte_vector out = {0};
    VECTOR_RESERVE(memory, &out, before + code.size + after);
    bytes_append(memory, &out, module->bytes.data, before);
    bytes_append(memory, &out, code.data, code.size);
    bytes_append(memory, &out, old.data + old.size, after);
    return span_of(out);
}
