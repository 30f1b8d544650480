/* One decoded instruction, and its encoding. */
#ifndef WASM_INSTRUCTION_H
#define WASM_INSTRUCTION_H

#include "support/vector.h"
#include "wasm/opcode.h"
#include "wasm/types.h"

/* The immediates of any instruction. Unused fields are zero, so equal means equal bytes.
 *
 * - A constant: bits, with an i32 or f32 zero-extended. A v128 or a shuffle has its bytes 8 to 11
 *   in index and 12 to 15 in second.
 * - A memory access: bits = offset, index = memory, second = log2 of the alignment | lane << 8.
 * - One or two indices: index and second, in the order of the binary format. A label is an index.
 * - A lane: index.
 * - A type: bits = the value_type. For ref.null, ref.test and ref.cast it is the whole reference
 *   type; the last two each have a second, _NULL opcode.
 * - br_on_cast(_fail): index = label, bits = source type, second = target type.
 * - A block type: bits = its one result or TYPE_NONE; or second = 1 and index = a type index.
 * - br_table: index = the default label.
 */
typedef struct {
    uint64_t bits;
    uint32_t index;
    uint32_t second;
} wasm_immediate;

/* Bytes and flags of the binary format that both the decoder and the encoder need. */
enum {
    CODE_EMPTY_BLOCK = 0x40,
    CODE_HAS_MEMORY = 0x40, /* in an alignment: a memory index follows */
    CODE_NULLABLE_REFERENCE = 0x63,
    CODE_REFERENCE = 0x64,
};

typedef enum { CATCH_TAG, CATCH_TAG_REF, CATCH_ALL, CATCH_ALL_REF } wasm_catch_kind;

typedef struct {
    wasm_catch_kind kind;
    uint32_t tag;
    uint32_t label;
} wasm_catch;

typedef struct {
    wasm_opcode opcode;
    uint32_t offset; /* of its first byte */
    wasm_immediate immediate;
    uint32_t list_count;       /* the length of whichever list it has */
    const uint32_t *labels;    /* br_table, without the default */
    const wasm_catch *catches; /* try_table */
} wasm_instruction;

/* These append the shortest encoding. */
void wasm_write_instruction(arena *memory, byte_vector *out, const wasm_instruction *instruction);
void wasm_write_type(arena *memory, byte_vector *out, value_type type);
void wasm_write_unsigned(arena *memory, byte_vector *out, uint64_t value);
void wasm_write_signed(arena *memory, byte_vector *out, int64_t value);
void wasm_write_sized(arena *memory, byte_vector *out, byte_span bytes); /* the size, then them */

uint32_t wasm_instruction_size(const wasm_instruction *instruction);
uint32_t wasm_unsigned_size(uint64_t value);
uint32_t wasm_signed_size(int64_t value);

#endif
