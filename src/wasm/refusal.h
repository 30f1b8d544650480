/* Refusing a code of the binary format, with the name of the proposal that gives it a meaning. */
#ifndef WASM_REFUSAL_H
#define WASM_REFUSAL_H

#include "wasm/decode.h"

/* Where a code stands. */
typedef enum {
    PLACE_SECTION,
    PLACE_TYPE_FORM,
    PLACE_TYPE, /* of a value or a heap */
    PLACE_EXTERNAL_KIND,
    PLACE_MUTABILITY,
    PLACE_TABLE_FLAGS,
    PLACE_MEMORY_FLAGS,
    PLACE_INSTRUCTION,
    PLACE_ALIGNMENT,
    PLACE_MEMORY_ORDER,
} code_place;

/* These fail with FAILURE_INPUT at the reader's offset. */
_Noreturn void refuse_code(const wasm_reader *reader, code_place place, uint32_t code);
_Noreturn void refuse_prefixed_instruction(const wasm_reader *reader, uint32_t prefix,
                                           uint32_t number);

static inline _Noreturn void refuse_next_byte(const wasm_reader *reader, code_place place) {
    refuse_code(reader, place, peek_byte(reader));
}

#endif
