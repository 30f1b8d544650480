/* Reading the binary format: numbers, types and instructions. Nothing here reads past its bytes or
 * checks types; what is malformed fails with FAILURE_INPUT and its offset.
 *
 *     wasm_reader code = wasm_read_code(memory, body, offset);
 *     for (wasm_instruction instruction; wasm_decode_next(&code, &instruction);) ...
 */
#ifndef WASM_DECODE_H
#define WASM_DECODE_H

#include "wasm/module.h"

typedef struct {
    arena *memory;
    const uint8_t *next, *end;
    size_t end_offset; /* the offset in the input that `end` stands for */
} wasm_reader;

static inline wasm_reader reader_over(arena *memory, byte_span bytes, size_t offset) {
    const uint8_t *end = bytes.size == 0 ? bytes.data : bytes.data + bytes.size;
    return (wasm_reader){memory, bytes.data, end, offset + bytes.size};
}

static inline wasm_reader wasm_read_section(arena *memory, const wasm_module *module,
                                            const wasm_section *section) {
    return reader_over(memory, section->payload, wasm_offset_of(module, section->payload));
}

static inline size_t reader_left(const wasm_reader *reader) {
    return (size_t)(reader->end - reader->next);
}

static inline uint32_t reader_offset(const wasm_reader *reader) {
    return (uint32_t)(reader->end_offset - reader_left(reader));
}

#define READER_FAIL(reader, ...) \
    arena_fail((reader)->memory, FAILURE_INPUT, reader_offset(reader), __VA_ARGS__)

_Noreturn void reader_fail_at_end(const wasm_reader *reader);
/* LEB128 numbers of at most `bits` bits. */
uint64_t read_unsigned(wasm_reader *reader, uint32_t bits);
int64_t read_signed(wasm_reader *reader, uint32_t bits);

static inline uint8_t peek_byte(const wasm_reader *reader) {
    if (reader->next == reader->end)
        reader_fail_at_end(reader);
    return *reader->next;
}

static inline uint8_t read_byte(wasm_reader *reader) {
    uint8_t byte = peek_byte(reader);
    reader->next++;
    return byte;
}

static inline uint32_t read_u32(wasm_reader *reader) {
    return peek_byte(reader) < 0x80 ? *reader->next++ : (uint32_t)read_unsigned(reader, 32);
}

/* A little-endian number of `size` bytes, at most 8. */
uint64_t read_fixed(wasm_reader *reader, uint32_t size);
/* The length of a list whose items take at least a byte each, checked against the bytes left. */
uint32_t read_count(wasm_reader *reader);
byte_span read_bytes(wasm_reader *reader, uint64_t size);
/* A size, then that many bytes: as they are, as checked UTF-8, or as a reader of their own. */
byte_span read_sized(wasm_reader *reader);
byte_span read_name(wasm_reader *reader);
wasm_reader read_nested(wasm_reader *reader);
/* As read_nested, for a section of the file, where too few bytes mean that it was cut short. */
wasm_reader read_section_contents(wasm_reader *file, const char *what);
value_type read_value_type(wasm_reader *reader);
/* Fails unless every byte of `what` has been read. */
void reader_finish(const wasm_reader *reader, const char *what);

/* A reader at the first instruction of a body, past its locals. */
wasm_reader wasm_read_code(arena *memory, byte_span body, uint32_t offset);
/* Returns false when no bytes are left. An instruction's lists go in the reader's arena. */
bool wasm_decode_next(wasm_reader *reader, wasm_instruction *instruction);

#endif
