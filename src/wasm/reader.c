/* The bounded reads of decode.h: numbers, lists, names. */
#include "wasm/decode.h"

void reader_fail_at_end(const wasm_reader *reader) {
    READER_FAIL(reader, "unexpected end of a section or function");
}

void reader_finish(const wasm_reader *reader, const char *what) {
    if (reader_left(reader) != 0)
        READER_FAIL(reader, "%zu bytes are left over at the end of %s", reader_left(reader), what);
}

uint64_t read_unsigned(wasm_reader *reader, uint32_t bits) {
    uint64_t value = 0;
    for (uint32_t shift = 0;; shift += 7) {
        uint64_t byte = peek_byte(reader);
        if (bits - shift <= 7 && byte >> (bits - shift) != 0)
            READER_FAIL(reader, "an integer does not fit in %u bits", bits);
        reader->next++;
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80)
            return value;
    }
}

int64_t read_signed(wasm_reader *reader, uint32_t bits) {
    uint64_t value = 0;
    for (uint32_t shift = 0;; shift += 7) {
        uint64_t byte = peek_byte(reader);
        uint32_t sign = bits - shift - 1;
        if (sign < 7) {
            /* The last byte's spare bits must repeat the sign. */
            if (byte >> sign != 0 && byte >> sign != 0x7fU >> sign)
                READER_FAIL(reader, "an integer does not fit in %u bits", bits);
        }
        reader->next++;
        value |= (byte & 0x7f) << shift;
        if (byte < 0x80) {
            bool extends = (byte & 0x40) != 0 && shift + 7 < 64;
            return (int64_t)(extends ? value | UINT64_MAX << (shift + 7) : value);
        }
    }
}

uint64_t read_fixed(wasm_reader *reader, uint32_t size) {
    uint64_t value = 0;
    for (uint32_t i = 0; i < size; i++)
        value |= (uint64_t)read_byte(reader) << 8 * i;
    return value;
}

uint32_t read_count(wasm_reader *reader) {
    uint32_t count = read_u32(reader);
    if (count > reader_left(reader))
        READER_FAIL(reader, "a list claims %u items, but only %zu bytes are left", count,
                    reader_left(reader));
    return count;
}

byte_span read_bytes(wasm_reader *reader, uint64_t size) {
    if (size > reader_left(reader))
        READER_FAIL(reader, "unexpected end: %llu bytes are needed, but only %zu are left",
                    (unsigned long long)size, reader_left(reader));
    byte_span bytes = {reader->next, (size_t)size};
    reader->next += size;
    return bytes;
}

byte_span read_sized(wasm_reader *reader) {
    return read_bytes(reader, read_u32(reader));
}

wasm_reader read_nested(wasm_reader *reader) {
    byte_span bytes = read_sized(reader);
    return reader_over(reader->memory, bytes, reader_offset(reader) - bytes.size);
}

wasm_reader read_section_contents(wasm_reader *file, const char *what) {
    const uint8_t *last = file->next;
    while (last != file->end && *last >= 0x80)
        last++;
    if (last == file->end)
        READER_FAIL(file, "the file is truncated within the size of %s", what);
    wasm_reader ahead = *file;
    uint32_t size = read_u32(&ahead);
    if (size > reader_left(&ahead))
        READER_FAIL(file, "the file is truncated: %s has %u bytes, but only %zu are left", what,
                    size, reader_left(&ahead));
    return read_nested(file);
}

static bool skip_utf8_character(wasm_reader *text) {
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    uint32_t lead = read_byte(text);
    if (lead < 0x80)
        return true;
    uint32_t following = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1;
    if (lead < 0xc0 || lead >= 0xf8 || following > reader_left(text))
        return false;
    uint32_t character = lead & 0x3fU >> following;
    for (uint32_t i = 0; i < following; i++) {
        uint32_t byte = read_byte(text);
        if ((byte & 0xc0) != 0x80)
            return false;
        character = character << 6 | (byte & 0x3f);
    }
    return character >= smallest[following] && character <= 0x10ffff &&
           (character < 0xd800 || character > 0xdfff);
}

byte_span read_name(wasm_reader *reader) {
    wasm_reader text = read_nested(reader);
    byte_span name = {text.next, reader_left(&text)};
    while (reader_left(&text) != 0)
        if (!skip_utf8_character(&text))
            READER_FAIL(&text, "a name is not valid UTF-8");
    return name;
}
