/* The "mappings" of a source map: each field is a base-64 VLQ of its change since the last
 * segment that had it. */
#include "debug/source_map/parts.h"

#include "support/text.h"

#include <string.h>

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

enum { DIGIT_BITS = 5, DIGIT_CONTINUES = 1 << DIGIT_BITS };

static int64_t read_number(const source_map *map, const char **text) {
    uint64_t value = 0;
    for (uint32_t shift = 0;; shift += DIGIT_BITS) {
        const char *found = memchr(digits, *(*text)++, sizeof digits - 1);
        if (found == NULL || shift > 32)
            source_map_fail(map, "has a malformed number in its mappings");
        uint64_t digit = (uint64_t)(found - digits);
        value |= (digit & (DIGIT_CONTINUES - 1)) << shift;
        if (digit < DIGIT_CONTINUES)
            return (value & 1) != 0 ? -(int64_t)(value >> 1) : (int64_t)(value >> 1);
    }
}

/* `segment` holds the last one. */
static void read_segment(const source_map *map, const char **text, map_segment *segment) {
    uint32_t count = 0;
    for (; strchr(",;", **text) == NULL; count++) {
        if (count == FIELD_COUNT)
            source_map_fail(map, "has a segment with too many fields");
        int64_t value = segment->fields[count] + read_number(map, text);
        if (value < 0 || value > INT32_MAX)
            source_map_fail(map, "has a position out of range");
        segment->fields[count] = (int32_t)value;
    }
    if (count > 1 && count <= FIELD_COLUMN)
        source_map_fail(map, "has an incomplete segment");
    segment->field_count = count;
}

void mappings_read(source_map *map, const json_t *plain) {
    const char *text = json_string_value(json_object_get(plain, "mappings"));
    if (text == NULL || json_number_value(json_object_get(plain, "version")) != 3)
        source_map_fail(map, "is not of version 3 with \"mappings\"");
    for (map_segment segment = {0}; *text != '\0' && *text != ';'; text += *text == ',') {
        read_segment(map, &text, &segment);
        if (segment.field_count != 0)
            VECTOR_PUSH(map->memory, &map->segments, segment);
    }
    if (text[strspn(text, ";")] != '\0')
        source_map_fail(map, "has several lines, so it is not a WebAssembly module's");
}

static void write_number(arena *memory, byte_vector *text, int64_t number) {
    uint64_t value = number < 0 ? (uint64_t)-number << 1 | 1 : (uint64_t)number << 1;
    do {
        uint64_t digit = value & (DIGIT_CONTINUES - 1);
        value >>= DIGIT_BITS;
        VECTOR_PUSH(memory, text, (uint8_t)digits[digit | (value != 0 ? DIGIT_CONTINUES : 0)]);
    } while (value != 0);
}

const char *mappings_write(arena *memory, segment_vector segments) {
    byte_vector text = {0};
    int64_t last[FIELD_COUNT] = {0};
    for (uint32_t i = 0; i < segments.count; i++) {
        const map_segment *segment = &segments.items[i];
        if (i != 0)
            VECTOR_PUSH(memory, &text, ',');
        for (uint32_t field = 0; field < segment->field_count; field++) {
            write_number(memory, &text, segment->fields[field] - last[field]);
            last[field] = segment->fields[field];
        }
    }
    return text_string(memory, &text);
}
