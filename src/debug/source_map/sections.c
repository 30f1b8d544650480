/* Makes one plain map of an index map. Its sections cannot stay, since each covers one stretch of
 * the file and code moves out of that. Their lists are joined, and their indices shifted to suit.
 */
#include "debug/source_map/parts.h"

#include <string.h>

/* The root's list of this name, which is made when it is first needed. */
static json_t *joined_list(const source_map *map, const char *name) {
    if (json_object_get(map->root, name) == NULL)
        source_map_require(map, json_object_set_new(map->root, name, json_array()));
    return json_object_get(map->root, name);
}

static json_t *source_under(const char *root, json_t *source) {
    if (root == NULL || root[0] == '\0' || !json_is_string(source))
        return json_incref(source);
    return json_sprintf("%s%s%s", root, root[strlen(root) - 1] == '/' ? "" : "/",
                        json_string_value(source));
}

static void join_sources(const source_map *map, const json_t *plain) {
    const char *root = json_string_value(json_object_get(plain, "sourceRoot"));
    const json_t *sources = json_object_get(plain, "sources");
    json_t *joined = joined_list(map, "sources");
    for (size_t i = 0; i < json_array_size(sources); i++) {
        json_t *content = json_array_get(json_object_get(plain, "sourcesContent"), i);
        if (content != NULL) {
            json_t *contents = joined_list(map, "sourcesContent");
            while (json_array_size(contents) < json_array_size(joined))
                source_map_require(map, json_array_append_new(contents, json_null()));
            source_map_require(map, json_array_append(contents, content));
        }
        source_map_require(
            map, json_array_append_new(joined, source_under(root, json_array_get(sources, i))));
    }
}

static void join_ignored(const source_map *map, const json_t *plain, size_t first_source) {
    const json_t *ignored = json_object_get(plain, "ignoreList");
    if (ignored == NULL)
        ignored = json_object_get(plain, "x_google_ignoreList");
    for (size_t i = 0; i < json_array_size(ignored); i++) {
        size_t source = (size_t)json_integer_value(json_array_get(ignored, i));
        size_t joined = first_source + source;
        if (source < json_array_size(json_object_get(plain, "sources")))
            source_map_require(map, json_array_append_new(joined_list(map, "ignoreList"),
                                                          json_integer((json_int_t)joined)));
    }
}

/* Moves a field from 0..count to first..first + count. */
static void shift(const source_map *map, map_segment *segment, segment_field field, size_t first,
                  size_t count) {
    if (field >= segment->field_count)
        return;
    size_t value = (size_t)segment->fields[field];
    if (value >= count || first + value > INT32_MAX)
        source_map_fail(map, "has a position out of range");
    segment->fields[field] = (int32_t)(first + value);
}

static void add_plain(source_map *map, const json_t *plain, size_t start) {
    size_t first_source = json_array_size(joined_list(map, "sources"));
    size_t first_name = json_array_size(joined_list(map, "names"));
    json_t *names = json_object_get(plain, "names");
    uint32_t first = map->segments.count;
    /* The last segment of one section says nothing about the next. */
    VECTOR_PUSH(map->memory, &map->segments, (map_segment){.field_count = 1});
    mappings_read(map, plain);
    for (uint32_t i = first; i < map->segments.count; i++) {
        map_segment *segment = &map->segments.items[i];
        shift(map, segment, FIELD_OFFSET, start, INT32_MAX);
        shift(map, segment, FIELD_SOURCE, first_source,
              json_array_size(json_object_get(plain, "sources")));
        shift(map, segment, FIELD_NAME, first_name, json_array_size(names));
    }
    join_sources(map, plain);
    join_ignored(map, plain, first_source);
    if (json_is_array(names))
        source_map_require(map, json_array_extend(joined_list(map, "names"), names));
}

/* Jansson limits how deeply they nest. */
static void add_sections(source_map *map, const json_t *index, size_t start) {
    const json_t *sections = json_object_get(index, "sections");
    if (!json_is_array(sections) || json_number_value(json_object_get(index, "version")) != 3)
        source_map_fail(map, "is not of version 3 with a list of \"sections\"");
    for (size_t i = 0; i < json_array_size(sections); i++) {
        const json_t *offset = json_object_get(json_array_get(sections, i), "offset");
        const json_t *column = json_object_get(offset, "column");
        const json_t *inner = json_object_get(json_array_get(sections, i), "map");
        if (!json_is_object(inner))
            source_map_fail(map, "has a section without a \"map\" of its own");
        if (!json_is_integer(column) || (uint64_t)json_integer_value(column) > INT32_MAX)
            source_map_fail(map, "has a section without a valid \"offset\"");
        if (json_number_value(json_object_get(offset, "line")) != 0)
            source_map_fail(map, "has several lines, so it is not a WebAssembly module's");
        (json_object_get(inner, "sections") != NULL ? add_sections : add_plain)(
            map, inner, start + (size_t)json_integer_value(column));
    }
}

void sections_flatten(source_map *map) {
    /* An index map should have none of these, and they would now apply to its sections' sources. */
    static const char *const stray[] = {"sourceRoot", "sources",    "sourcesContent",
                                        "names",      "ignoreList", "x_google_ignoreList"};
    for (size_t i = 0; i < ARRAY_LENGTH(stray); i++)
        json_object_del(map->root, stray[i]);
    add_sections(map, map->root, 0);
    size_t source_count = json_array_size(joined_list(map, "sources"));
    json_t *contents = json_object_get(map->root, "sourcesContent");
    while (contents != NULL && json_array_size(contents) < source_count)
        source_map_require(map, json_array_append_new(contents, json_null()));
    json_object_del(map->root, "sections");
}
