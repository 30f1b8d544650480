/* Formats text, measuring it first so that nothing is cut off, and decodes saved text. */
#include "support/text.h"

#include <stdio.h>
#include <string.h>

enum { HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, REPLACEMENT_CHARACTER = 0xfffd };
enum { DOS_END_OF_FILE = 0x1a };

void text_append_list(arena *memory, byte_vector *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): copied on the line above */
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length <= 0)
        return;
    VECTOR_RESERVE(memory, text, (size_t)text->count + (size_t)length + 1);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started by the caller */
    (void)vsnprintf((char *)text->items + text->count, (size_t)length + 1, format, arguments);
    text->count += (uint32_t)length;
}

void text_append(arena *memory, byte_vector *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_append_list(memory, text, format, arguments);
    va_end(arguments);
}

const char *text_string(arena *memory, byte_vector *text) {
    VECTOR_PUSH(memory, text, '\0');
    text->count--;
    return (const char *)text->items;
}

typedef enum { ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG } text_encoding;

/* Without a mark, UTF-16 shows in the zero halves of two ASCII characters. */
static text_encoding find_encoding(byte_span text) {
    if (span_starts_with(text, "\xff\xfe"))
        return ENCODING_UTF16_LITTLE;
    if (span_starts_with(text, "\xfe\xff"))
        return ENCODING_UTF16_BIG;
    const uint8_t *start = text.data;
    if (text.size < 4 || (start[0] == 0) != (start[2] == 0) || (start[1] == 0) != (start[3] == 0) ||
        (start[0] == 0) == (start[1] == 0))
        return ENCODING_BYTES;
    return start[0] == 0 ? ENCODING_UTF16_BIG : ENCODING_UTF16_LITTLE;
}

static uint8_t *put_utf8(uint8_t *out, uint32_t character) {
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    uint32_t following =
        (uint32_t)((character >= 0x80) + (character >= 0x800) + (character >= 0x10000));
    *out++ = (uint8_t)(leads[following] | character >> 6 * following);
    while (following-- > 0)
        *out++ = (uint8_t)(0x80 | (character >> 6 * following & 0x3f));
    return out;
}

static uint32_t unit_at(byte_span text, size_t index, text_encoding encoding) {
    if (index >= text.size / 2)
        return REPLACEMENT_CHARACTER;
    const uint8_t *unit = text.data + 2 * index;
    return encoding == ENCODING_UTF16_BIG ? (uint32_t)unit[0] << 8 | unit[1]
                                          : (uint32_t)unit[1] << 8 | unit[0];
}

static bool is_surrogate(uint32_t unit, uint32_t kind) {
    return (unit & 0xfc00) == kind;
}

/* Half a unit or half a pair becomes U+FFFD, which the reader can then refuse at its line. */
static byte_span from_utf16(arena *memory, byte_span text, text_encoding encoding,
                            bool *is_broken) {
    *is_broken = text.size % 2 != 0;
    size_t count = (text.size + 1) / 2;
    uint8_t *start = ARENA_ARRAY(memory, uint8_t, 3 * count + 1), *end = start;
    for (size_t index = 0; index < count; index++) {
        uint32_t character = unit_at(text, index, encoding);
        uint32_t next = unit_at(text, index + 1, encoding);
        if (is_surrogate(character, HIGH_SURROGATE) && is_surrogate(next, LOW_SURROGATE)) {
            character = 0x10000 + ((character - HIGH_SURROGATE) << 10) + (next - LOW_SURROGATE);
            index++;
        } else if (character >= HIGH_SURROGATE && character < LOW_SURROGATE + 0x400) {
            character = REPLACEMENT_CHARACTER;
            *is_broken = true;
        }
        end = put_utf8(end, character);
    }
    return (byte_span){start, (size_t)(end - start)};
}

static byte_span skip(byte_span text, size_t count) {
    return (byte_span){text.data + count, text.size - count};
}

static const char utf8_mark[] = "\xef\xbb\xbf";

/* Files that were joined have a mark at the start of any line. */
static byte_span skip_marks(byte_span text) {
    while (span_starts_with(text, utf8_mark))
        text = skip(text, strlen(utf8_mark));
    return text;
}

/* CR CR LF is one line end: a CRLF that was written in text mode once more. */
static size_t line_end_size(byte_span text) {
    if (span_starts_with(text, "\r\r\n"))
        return 3;
    return span_starts_with(text, "\r\n") ? 2 : 1;
}

byte_span text_as_utf8(arena *memory, byte_span saved) {
    bool is_broken = false;
    if (span_starts_with(saved, "\xff\xfe") || span_starts_with(saved, "\xfe\xff"))
        saved = from_utf16(memory, saved, find_encoding(saved), &is_broken);
    if (is_broken)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "cannot read UTF-16: a character is incomplete");
    return span_starts_with(saved, utf8_mark) ? skip(saved, strlen(utf8_mark)) : saved;
}

byte_span text_decode(arena *memory, byte_span saved) {
    bool is_broken = false;
    text_encoding encoding = find_encoding(saved);
    byte_span rest = skip_marks(
        encoding == ENCODING_BYTES ? saved : from_utf16(memory, saved, encoding, &is_broken));
    if (rest.size != 0 && rest.data[rest.size - 1] == DOS_END_OF_FILE)
        rest.size--;
    if (rest.size == 0 || (memchr(rest.data, '\r', rest.size) == NULL &&
                           memchr(rest.data, utf8_mark[0], rest.size) == NULL))
        return rest;
    uint8_t *start = ARENA_ARRAY(memory, uint8_t, rest.size), *end = start;
    while (rest.size != 0) {
        bool ends_line = rest.data[0] == '\r' || rest.data[0] == '\n';
        *end++ = ends_line ? '\n' : rest.data[0];
        rest = ends_line ? skip_marks(skip(rest, line_end_size(rest))) : skip(rest, 1);
    }
    return (byte_span){start, (size_t)(end - start)};
}
