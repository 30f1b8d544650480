/* One decoded instruction, and its encoding. */
#ifndef WASM_INSTRUCTION_H
#define WASM_INSTRUCTION_H

#include "support/vector.h"
#include "wasm/opcode.h"
#include "wasm/types.h"

/* The immediates of any instruction. Unused fields are zero, so equal means equal bytes.
 *
 *   constants          bits (an i32 or f32 zero-extended); v128 and shuffle: high half in index,
 * second memory access      bits = offset, index = memory, second = alignment | lane << 8 one or
 * two indices index, second, in the order of the binary format (a label is an index) a lane index
 *   a type             bits = the value_type (typed select; ref.null's, ref.test's and ref.cast's
 *                      whole reference type). ref.test and ref.cast each have a second, _NULL
 * opcode br_on_cast(_fail)  index = label, bits = source type, second = target type a block type
 * bits = its one result or TYPE_NONE; or second = 1 and index = a type index br_table index = the
 * default label
 */
typedef struct {
    uint64_t bits;
    uint32_t index;
    uint32_t second;
} wasm_immediate;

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

uint32_t wasm_instruction_size(const wasm_instruction *instruction);
uint32_t wasm_unsigned_size(uint64_t value);
uint32_t wasm_signed_size(int64_t value);

#endif
