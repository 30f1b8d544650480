/* Writing the binary format's sections. */
#ifndef WASM_WRITE_H
#define WASM_WRITE_H

#include "wasm/module.h"

/* A module's bytes from its declarations and bodies, each in its shortest form, with no custom
 * section. It reads neither `bytes` nor `sections`, nor any field that the reader derives. */
byte_span wasm_write_module(arena *memory, const wasm_module *parts);

/* These append a section. */
void wasm_write_section(arena *memory, byte_vector *out, uint32_t id, byte_span payload);
void wasm_write_custom_section(arena *memory, byte_vector *out, byte_span name, byte_span payload);

#endif
