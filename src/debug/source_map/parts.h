/* The parts of the source map reader and writer. Private to debug/.
 *
 * A module's map has one line, whose columns are offsets in the file. Bad input fails with
 * FAILURE_INPUT. */
#ifndef DEBUG_SOURCE_MAP_PARTS_H
#define DEBUG_SOURCE_MAP_PARTS_H

#include "support/vector.h"

#include <jansson.h>

typedef enum {
    FIELD_OFFSET,
    FIELD_SOURCE,
    FIELD_LINE,
    FIELD_COLUMN,
    FIELD_NAME,
    FIELD_COUNT
} segment_field;

/* An offset alone, which maps to nothing; or with a source, line and column; or with a name too. */
typedef struct {
    int32_t fields[FIELD_COUNT];
    uint32_t field_count;
    uint32_t position; /* among the segments as they were written */
} map_segment;

typedef VECTOR(map_segment) segment_vector;

typedef struct {
    arena *memory;
    byte_span guard; /* the line before the JSON that keeps browsers from running it, or empty */
    json_t *root;    /* its text is escaped as document.c describes */
    segment_vector segments; /* in order of offset; the first is at 0 */
} source_map;

/* Reads a map, which lasts while `use` runs. An index map is given to it as one plain map. */
typedef void source_map_user(source_map *map, void *context);
void source_map_open(arena *memory, byte_span text, source_map_user *use, void *context);
/* The map's text, with these segments for its own. */
byte_span source_map_write(source_map *map, segment_vector segments);

_Noreturn void source_map_fail(const source_map *map, const char *problem);
/* Takes the status of a call to Jansson that can fail only for lack of memory. */
void source_map_require(const source_map *map, int status);

/* Appends the segments of a plain map. */
void mappings_read(source_map *map, const json_t *plain);
const char *mappings_write(arena *memory, segment_vector segments);

/* Appends the segments of an index map's sections, and makes the root a plain map of them. */
void sections_flatten(source_map *map);

#endif
