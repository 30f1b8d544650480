/* What kind of file some bytes are. */
#ifndef WASM_IDENTIFY_H
#define WASM_IDENTIFY_H

#include "support/vector.h"

enum { WASM_HEADER_SIZE = 8 };

bool wasm_is_component(byte_span bytes);

/* Fails unless the bytes begin as a module does, and then says what they seem to be instead. */
void wasm_check_header(arena *memory, byte_span bytes);

#endif
