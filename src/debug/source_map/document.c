/* A source map as JSON. Toolchains copy source files into a map whatever their encoding, and
 * Jansson takes only Unicode. So all that is not ASCII is escaped before Jansson sees it, and
 * restored afterwards: such a byte becomes the character of the same number, and the backslash of a
 * \u escape for such a character becomes U+0100. */
#include "debug/source_map/parts.h"

#include "support/attempt.h"
#include "support/sort.h"

#include <stdlib.h>
#include <string.h>

enum { ESCAPED_BACKSLASH = 0x100 };

void source_map_fail(const source_map *map, const char *problem) {
    arena_fail(map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "the source map %s", problem);
}

void source_map_require(const source_map *map, int status) {
    if (status != 0)
        arena_fail(map->memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
}

static byte_span after(byte_span text, size_t count) {
    return count == 0 ? text : (byte_span){text.data + count, text.size - count};
}

static bool starts_wide_escape(byte_span text) {
    char number[5] = "";
    if (!span_starts_with(text, "\\u") || text.size < strlen("\\u0000"))
        return false;
    memcpy(number, text.data + 2, 4);
    return strspn(number, "0123456789abcdefABCDEF") == 4 && strtol(number, NULL, 16) >= 0x80;
}

static byte_span escape(arena *memory, byte_span text) {
    byte_vector out = {0};
    VECTOR_RESERVE(memory, &out, text.size + 1);
    bool is_quoted = false; /* by a backslash */
    for (size_t i = 0; i < text.size; i++) {
        uint32_t code = text.data[i];
        if (!is_quoted && code == '\\' && starts_wide_escape(after(text, i)))
            code = ESCAPED_BACKSLASH;
        is_quoted = !is_quoted && code == '\\';
        if (code >= 0x80)
            VECTOR_PUSH(memory, &out, (uint8_t)(0xc0 | code >> 6));
        VECTOR_PUSH(memory, &out, (uint8_t)(code >= 0x80 ? 0x80 | (code & 0x3f) : code));
    }
    return span_of(out);
}

/* In place. Returns the new size. */
static size_t restore(uint8_t *text, size_t size) {
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        uint32_t code = text[i];
        if (code >= 0x80)
            code = (code & 0x1f) << 6 | (text[++i] & 0x3f);
        text[count++] = code == ESCAPED_BACKSLASH ? '\\' : (uint8_t)code;
    }
    return count;
}

static byte_span guard_of(byte_span text) {
    bool goes_on = span_starts_with(text, ")]}");
    size_t size = 0;
    for (; goes_on && size < text.size && text.data[size] != '{'; size++)
        goes_on = text.data[size] != '\n';
    return (byte_span){text.data, size};
}

static int compare_segments(const void *left, const void *right) {
    const map_segment *first = left;
    const map_segment *second = right;
    if (first->fields[FIELD_OFFSET] != second->fields[FIELD_OFFSET])
        return first->fields[FIELD_OFFSET] < second->fields[FIELD_OFFSET] ? -1 : 1;
    return (first->position > second->position) - (first->position < second->position);
}

typedef struct {
    source_map map;
    source_map_user *use;
    void *context;
} map_visit;

static void read_and_use(void *context) {
    map_visit *state = context;
    source_map *map = &state->map;
    VECTOR_PUSH(map->memory, &map->segments, (map_segment){.field_count = 1});
    if (json_object_get(map->root, "sections") != NULL &&
        json_object_get(map->root, "mappings") == NULL)
        sections_flatten(map);
    else
        mappings_read(map, map->root);
    for (uint32_t i = 0; i < map->segments.count; i++)
        map->segments.items[i].position = i;
    sort_items(map->segments.items, map->segments.count, sizeof(map_segment), compare_segments);
    state->use(map, state->context);
}

static json_t *parse(const source_map *map, byte_span text) {
    arena_mark mark = arena_position(map->memory);
    byte_span escaped = escape(map->memory, text);
    json_error_t error;
    json_t *root = json_loadb((const char *)escaped.data, escaped.size, JSON_ALLOW_NUL, &error);
    arena_rewind(map->memory, mark);
    if (root == NULL)
        arena_fail(map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the source map is not JSON (its line %d, column %d)",
                   error.line +
                       (map->guard.size != 0 && map->guard.data[map->guard.size - 1] == '\n'),
                   error.column);
    return root;
}

void source_map_open(arena *memory, byte_span text, source_map_user *use, void *context) {
    text = after(text, span_starts_with(text, "\xef\xbb\xbf") ? 3 : 0);
    map_visit state = {{.memory = memory, .guard = guard_of(text)}, use, context};
    state.map.root = parse(&state.map, after(text, state.map.guard.size));
    failure caught;
    bool succeeded = attempt_run(memory, &caught, read_and_use, &state);
    json_decref(state.map.root);
    if (!succeeded)
        attempt_pass_on(memory, &caught);
}

byte_span source_map_write(source_map *map, segment_vector segments) {
    const char *mappings = mappings_write(map->memory, segments);
    source_map_require(map, json_object_set_new(map->root, "mappings", json_string(mappings)));
    size_t size = json_dumpb(map->root, NULL, 0, JSON_COMPACT);
    uint8_t *text = ARENA_ARRAY(map->memory, uint8_t, map->guard.size + size);
    uint8_t *json = (uint8_t *)memcpy(text, map->guard.data, map->guard.size) + map->guard.size;
    source_map_require(map, size == 0 ||
                                json_dumpb(map->root, (char *)json, size, JSON_COMPACT) != size);
    return (byte_span){text, map->guard.size + restore(json, size)};
}
