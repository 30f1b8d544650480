/* Rewrites a source map. A module's map has one line, whose columns are offsets in the file. Only
 * its "mappings" change. */
#include "debug/rewriters.h"

#include "support/attempt.h"

#include <jansson.h>
#include <string.h>

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

enum { FIELD_COUNT = 5, DIGIT_BITS = 5, DIGIT_CONTINUES = 1 << DIGIT_BITS };

/* An offset alone, which maps to nothing; or with a source, line and column; or with a name too. */
typedef struct {
    int64_t fields[FIELD_COUNT];
    uint32_t count;
} segment;

typedef struct {
    code_map *map;
    uint32_t old_offset, new_offset;
    json_t *root;
    VECTOR(segment) segments;
    index_vector starts;
    byte_vector text;
} mapper;

static _Noreturn void fail_mappings(mapper *state, const char *problem) {
    arena_fail(state->map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "the source map %s", problem);
}

static int64_t read_number(mapper *state, const char **text) {
    uint64_t value = 0;
    for (uint32_t shift = 0;; shift += DIGIT_BITS) {
        const char *found = memchr(digits, *(*text)++, sizeof digits - 1);
        if (found == NULL || shift > 32)
            fail_mappings(state, "has a malformed number in its mappings");
        uint64_t digit = (uint64_t)(found - digits);
        value |= (digit & (DIGIT_CONTINUES - 1)) << shift;
        if (digit < DIGIT_CONTINUES)
            return (value & 1) != 0 ? -(int64_t)(value >> 1) : (int64_t)(value >> 1);
    }
}

static void write_number(mapper *state, int64_t number) {
    uint64_t value = number < 0 ? (uint64_t)-number << 1 | 1 : (uint64_t)number << 1;
    do {
        uint64_t digit = value & (DIGIT_CONTINUES - 1);
        value >>= DIGIT_BITS;
        VECTOR_PUSH(state->map->memory, &state->text,
                    (uint8_t)digits[digit | (value != 0 ? DIGIT_CONTINUES : 0)]);
    } while (value != 0);
}

static void add_segment(mapper *state, segment added) {
    int64_t address = added.fields[0] - state->old_offset;
    uint32_t start = address < 0 ? 0 : (uint32_t)address;
    if (state->starts.count != 0 && start < VECTOR_LAST(&state->starts))
        fail_mappings(state, "has mappings out of order");
    VECTOR_PUSH(state->map->memory, &state->segments, added);
    VECTOR_PUSH(state->map->memory, &state->starts, start);
}

static void read_segments(mapper *state, const char *text) {
    segment current = {.count = 1};
    add_segment(state, current);
    for (; *text != '\0' && *text != ';'; text += *text == ',') {
        for (current.count = 0; strchr(",;", *text) == NULL; current.count++) {
            if (current.count == FIELD_COUNT)
                fail_mappings(state, "has a segment with too many fields");
            current.fields[current.count] += read_number(state, &text);
            if ((uint64_t)current.fields[current.count] > INT32_MAX)
                fail_mappings(state, "has a position out of range");
        }
        if (current.count == 2 || current.count == 3)
            fail_mappings(state, "has an incomplete segment");
        if (current.count != 0)
            add_segment(state, current);
    }
    if (text[strspn(text, ";")] != '\0')
        fail_mappings(state, "has several lines, so it is not a WebAssembly module's");
    VECTOR_PUSH(state->map->memory, &state->starts, UINT32_MAX);
}

static void write_segments(mapper *state) {
    row_vector rows = {0};
    code_map_rows(state->map, &state->starts, &rows);
    segment last = {.count = 1};
    for (uint32_t i = 0; i < rows.count; i++) {
        /* Between functions there is no instruction to ask about. */
        if (rows.items[i].row == WASM_NO_INDEX)
            continue;
        segment next = state->segments.items[rows.items[i].row];
        next.fields[0] = (int64_t)state->new_offset + rows.items[i].output;
        if (next.count == last.count &&
            memcmp(next.fields + 1, last.fields + 1, (next.count - 1) * sizeof(int64_t)) == 0)
            continue;
        if (state->text.count != 0)
            VECTOR_PUSH(state->map->memory, &state->text, ',');
        for (uint32_t field = 0; field < next.count; field++) {
            write_number(state, next.fields[field] - last.fields[field]);
            last.fields[field] = next.fields[field];
        }
        last.count = next.count;
    }
}

static void rewrite_json(void *context) {
    mapper *state = context;
    arena *memory = state->map->memory;
    const char *mappings = json_string_value(json_object_get(state->root, "mappings"));
    if (mappings == NULL || json_number_value(json_object_get(state->root, "version")) != 3)
        fail_mappings(state, "is not of version 3 with \"mappings\"");
    read_segments(state, mappings);
    write_segments(state);
    VECTOR_PUSH(memory, &state->text, '\0');
    size_t size = 0;
    if (json_object_set_new(state->root, "mappings", json_string((char *)state->text.items)) == 0)
        size = json_dumpb(state->root, NULL, 0, JSON_COMPACT);
    VECTOR_RESERVE(memory, &state->text, size);
    if (size == 0 || json_dumpb(state->root, (char *)state->text.items, size, JSON_COMPACT) != size)
        arena_fail(memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
    state->text.count = (uint32_t)size;
}

byte_span rewrite_source_map(code_map *map, byte_span json, uint32_t old_offset,
                             uint32_t new_offset) {
    mapper state = {.map = map, .old_offset = old_offset, .new_offset = new_offset};
    failure caught;
    if (span_starts_with(json, "\xef\xbb\xbf"))
        json = (byte_span){json.data + 3, json.size - 3};
    json_error_t error;
    state.root = json_loadb((const char *)json.data, json.size, JSON_ALLOW_NUL, &error);
    if (state.root == NULL)
        arena_fail(map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the source map is not JSON (its line %d, column %d)", error.line, error.column);
    bool succeeded = attempt_run(map->memory, &caught, rewrite_json, &state);
    json_decref(state.root);
    if (!succeeded)
        attempt_pass_on(map->memory, &caught);
    return span_of(state.text);
}
