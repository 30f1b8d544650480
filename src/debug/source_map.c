/* Carries a source map over to new code. It goes through the output in order, and gives each
 * instruction the segment that covered its origin, wherever that was and however many others share
 * it. */
#include "debug/rewriters.h"

#include "debug/source_map/parts.h"

#include <string.h>

/* No more than this lies between two bodies: the size of the second. */
enum { MOST_SIZE_BYTES = 5 };

typedef struct {
    code_map *code;
    uint32_t old_offset, new_offset;
    byte_span result;
} map_rewriter;

/* Where each segment starts as an address of the old code, and then where the last one ends. */
static index_vector find_starts(const source_map *map, uint32_t code_offset) {
    index_vector starts = {0};
    for (uint32_t i = 0; i < map->segments.count; i++) {
        uint32_t offset = (uint32_t)map->segments.items[i].fields[FIELD_OFFSET];
        VECTOR_PUSH(map->memory, &starts, offset < code_offset ? 0 : offset - code_offset);
    }
    VECTOR_PUSH(map->memory, &starts, UINT32_MAX);
    return starts;
}

static bool say_the_same(const map_segment *first, const map_segment *second) {
    return first->field_count == second->field_count &&
           memcmp(first->fields + FIELD_SOURCE, second->fields + FIELD_SOURCE,
                  (first->field_count - 1) * sizeof first->fields[0]) == 0;
}

static void carry_over(source_map *map, void *context) {
    static const map_segment unmapped = {.field_count = 1};
    map_rewriter *state = context;
    index_vector starts = find_starts(map, state->old_offset);
    row_vector rows = {0};
    code_map_rows(state->code, &starts, &rows);
    segment_vector written = {0};
    for (uint32_t i = 0; i < rows.count; i++) {
        const row_start *row = &rows.items[i];
        bool has_origin = row->row != WASM_NO_INDEX;
        if (!has_origin && i + 1 < rows.count && row[1].output - row->output <= MOST_SIZE_BYTES)
            continue;
        map_segment next = has_origin ? map->segments.items[row->row] : unmapped;
        next.fields[FIELD_OFFSET] = (int32_t)(state->new_offset + row->output);
        if (!say_the_same(&next, written.count != 0 ? &VECTOR_LAST(&written) : &unmapped))
            VECTOR_PUSH(map->memory, &written, next);
    }
    state->result = source_map_write(map, written);
}

byte_span rewrite_source_map(code_map *map, byte_span json, uint32_t old_offset,
                             uint32_t new_offset) {
    map_rewriter state = {.code = map, .old_offset = old_offset, .new_offset = new_offset};
    source_map_open(map->memory, json, carry_over, &state);
    return state.result;
}

/* Segments that say the same get one number. A hash that collides costs only a merge. */
static void number_positions(source_map *map, void *context) {
    position_table *table = context;
    index_map firsts = {0};
    for (uint32_t i = 0; i < map->segments.count; i++) {
        const map_segment *segment = &map->segments.items[i];
        uint64_t hash = 0;
        for (uint32_t field = FIELD_SOURCE; field < segment->field_count; field++)
            hash = hash_mix(hash, (uint32_t)segment->fields[field]);
        if (map_get(&firsts, hash) == 0)
            map_put(map->memory, &firsts, hash, i + 1);
        uint32_t first = map_get(&firsts, hash) - 1;
        VECTOR_PUSH(map->memory, &table->starts, (uint32_t)segment->fields[FIELD_OFFSET]);
        VECTOR_PUSH(map->memory, &table->numbers,
                    say_the_same(segment, &map->segments.items[first]) ? first : i);
    }
}

position_table source_map_positions(arena *memory, byte_span json) {
    position_table table = {0};
    source_map_open(memory, json, number_positions, &table);
    return table;
}
