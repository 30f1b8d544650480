/* Reads, checks and renumbers a symbol map. A map does not say which module it is of, so the check
 * goes by the number of functions and by the names that the module still has. */
#include "debug/symbol_map.h"

#include "support/sort.h"
#include "support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Shorter names of exports come from a minifier, and match a symbol only by chance. */
enum { SHORTEST_TELLING_EXPORT = 3 };

#define REFUSE(memory, ...) arena_fail((memory), FAILURE_INPUT, FAILURE_NO_OFFSET, __VA_ARGS__)
#define FOREIGN "this symbol map is of another module, or of another build: "

/* Names that lie in one text are in the order of their lines. */
static int compare_indices(const void *first, const void *second) {
    const symbol *a = first;
    const symbol *b = second;
    if (a->index != b->index)
        return a->index < b->index ? -1 : 1;
    return (a->name.data > b->name.data) - (a->name.data < b->name.data);
}

static void sort_symbols(symbol_map map, int (*compare)(const void *, const void *)) {
    if (map.count > 1)
        sort_items(map.items, map.count, sizeof *map.items, compare);
}

static symbol read_line(arena *memory, byte_span line, uint32_t number) {
    uint64_t index = 0;
    size_t digits = 0;
    for (; digits < line.size && isdigit(line.data[digits]) && index < WASM_NO_INDEX; digits++)
        index = 10 * index + (uint64_t)(line.data[digits] - '0');
    if (index >= WASM_NO_INDEX)
        REFUSE(memory, "line %u: the function index is too large", number);
    if (digits == 0 || digits == line.size || line.data[digits] != ':')
        REFUSE(memory, "line %u is not INDEX:NAME, as the lines of a symbol map are", number);
    return (symbol){.index = (uint32_t)index,
                    .name = {line.data + digits + 1, line.size - digits - 1}};
}

static bool is_blank(byte_span line) {
    for (size_t i = 0; i < line.size; i++)
        if (line.data[i] != ' ' && line.data[i] != '\t')
            return false;
    return true;
}

symbol_map symbol_map_read(arena *memory, byte_span text) {
    symbol_map map = {0};
    int separator = text.size != 0 && memchr(text.data, '\n', text.size) != NULL ? '\n' : '\r';
    byte_span ending = {(const uint8_t *)"\n", 1};
    uint32_t number = 0;
    for (size_t start = 0, next = 0; start < text.size; start = next) {
        const uint8_t *found = memchr(text.data + start, separator, text.size - start);
        size_t end = found != NULL ? (size_t)(found - text.data) : text.size;
        next = end + (found != NULL);
        while (end > start && text.data[end - 1] == '\r')
            end--;
        if (found != NULL) /* an unended last line may move, so it ends as the one before */
            ending = (byte_span){text.data + end, next - end};
        byte_span line = {text.data + start, end - start};
        number++;
        if (is_blank(line))
            continue;
        VECTOR_PUSH(memory, &map, read_line(memory, line, number));
        VECTOR_LAST(&map).ending = ending;
    }
    sort_symbols(map, compare_indices);
    for (uint32_t i = 1; i < map.count; i++)
        if (map.items[i].index == map.items[i - 1].index)
            REFUSE(memory, "the symbol map names function %u twice", map.items[i].index);
    return map;
}

/* Binaryen writes "f(int)" as "f\28int\29". */
static byte_span unescape(arena *memory, byte_span name) {
    uint8_t *plain = ARENA_ARRAY(memory, uint8_t, name.size);
    size_t size = 0;
    for (size_t i = 0; i < name.size; i++) {
        const uint8_t *at = name.data + i;
        if (at[0] == '\\' && name.size - i > 2 && isxdigit(at[1]) && isxdigit(at[2])) {
            plain[size++] = (uint8_t)strtoul((char[]){(char)at[1], (char)at[2], '\0'}, NULL, 16);
            i += 2;
        } else {
            plain[size++] = at[0];
        }
    }
    return (byte_span){plain, size};
}

static int compare_names(const void *first, const void *second) {
    return spans_compare(((const symbol *)first)->name, ((const symbol *)second)->name);
}

/* Tools add to a name at either end: "init_7", "main.command_export", "legalstub$seek". */
static bool is_form_of(byte_span listed, byte_span name) {
    if (listed.size < name.size)
        return false;
    size_t added = listed.size - name.size;
    if (memcmp(listed.data, name.data, name.size) == 0 &&
        (added == 0 || !isalnum(listed.data[name.size])))
        return true;
    return added != 0 && !isalnum(listed.data[added - 1]) &&
           memcmp(listed.data + added, name.data, name.size) == 0;
}

static bool is_mangled(byte_span name) {
    return span_starts_with(name, "_Z") || span_starts_with(name, "_R");
}

/* A map without its escapes. */
typedef struct {
    byte_span *names; /* by function index; without data if the map has none */
    symbol_map by_name;
} plain_map;

static plain_map make_plain(arena *memory, symbol_map map, uint32_t function_count) {
    plain_map plain = {.names = ARENA_ARRAY(memory, byte_span, function_count)};
    for (uint32_t i = 0; i < map.count; i++) {
        symbol entry = {.index = map.items[i].index, .name = unescape(memory, map.items[i].name)};
        plain.names[entry.index] = entry.name;
        VECTOR_PUSH(memory, &plain.by_name, entry);
    }
    sort_symbols(plain.by_name, compare_names);
    return plain;
}

/* How a module's own names for its functions compare with the map's. */
typedef struct {
    uint32_t agreeing, differing;
    uint32_t misplaced; /* those of the differing that the map gives to another function */
    uint32_t example;   /* a function that differs */
} evidence;

static void weigh_name(evidence *found, const plain_map *map, uint32_t index, byte_span name) {
    byte_span listed = map->names[index];
    if (name.size == 0 || listed.data == NULL)
        return;
    if (is_form_of(listed, name)) {
        found->agreeing++;
        return;
    }
    bool is_misplaced = bsearch(&(symbol){.name = name}, map->by_name.items, map->by_name.count,
                                sizeof(symbol), compare_names) != NULL;
    if (!is_misplaced && is_mangled(name) != is_mangled(listed))
        return;
    if (found->differing++ == 0 || (is_misplaced && found->misplaced == 0))
        found->example = index;
    found->misplaced += is_misplaced;
}

/* Returns how many of the map's names the name section confirms. */
static uint32_t check_names(arena *memory, const plain_map *map, const wasm_module *module) {
    evidence found = {0};
    for (uint32_t index = 0; index < module->functions.count; index++)
        weigh_name(&found, map, index, unescape(memory, module->functions.items[index].name));
    if (found.misplaced != 0 || found.differing > found.agreeing)
        REFUSE(memory, FOREIGN "the module has another name for function %u", found.example);
    return found.agreeing;
}

/* An export need not have its function's name, so one that is misplaced proves nothing. */
static void check_exports(arena *memory, const plain_map *map, const wasm_module *module) {
    evidence found = {0};
    for (uint32_t i = 0; i < module->exports.count; i++) {
        const wasm_export *export = &module->exports.items[i];
        if (export->kind == EXTERNAL_FUNCTION && export->name.size >= SHORTEST_TELLING_EXPORT)
            weigh_name(&found, map, export->index, export->name);
    }
    if (found.misplaced > 1 && found.misplaced > found.agreeing)
        REFUSE(memory, FOREIGN "it gives the names of %u exports to other functions",
               found.misplaced);
}

void symbol_map_check(arena *memory, symbol_map map, const wasm_module *module) {
    uint32_t count = module->functions.count;
    uint32_t end = map.count == 0 ? 0 : VECTOR_LAST(&map).index + 1;
    if (end > count)
        REFUSE(memory, FOREIGN "it names function %u, and the module has only %u", end - 1, count);
    if (end == 0 && count != 0)
        REFUSE(memory, "the symbol map is empty");
    arena_mark mark = arena_position(memory);
    plain_map plain = make_plain(memory, map, count);
    if (check_names(memory, &plain, module) < map.count) {
        /* A map with gaps lists only the functions that had names, and so may end early too. */
        if (end == map.count && end < count)
            REFUSE(memory, FOREIGN "it lists %u functions, and the module has %u", end, count);
        check_exports(memory, &plain, module);
    }
    arena_rewind(memory, mark);
}

static int compare_index_with(const void *index, const void *entry) {
    uint32_t first = *(const uint32_t *)index;
    uint32_t second = ((const symbol *)entry)->index;
    return (first > second) - (first < second);
}

symbol_map symbol_map_with_added(arena *memory, symbol_map map, added_vector added) {
    if (map.count == 0)
        return map;
    symbol_map longer = map;
    VECTOR_MOVE(memory, &longer);
    for (uint32_t i = 0; i < added.count; i++) {
        added_function function = added.items[i];
        const symbol *source =
            bsearch(&function.source, map.items, map.count, sizeof(symbol), compare_index_with);
        byte_span name =
            added_function_name(memory, function, source != NULL ? source->name : (byte_span){0});
        VECTOR_PUSH(memory, &longer, (symbol){function.id, name, VECTOR_LAST(&map).ending});
    }
    return longer;
}

byte_span symbol_map_write(arena *memory, symbol_map map, const uint32_t *new_indices) {
    symbol_map moved = {0};
    for (uint32_t i = 0; i < map.count; i++) {
        symbol entry = map.items[i];
        entry.index = new_indices[entry.index];
        if (entry.index != WASM_NO_INDEX)
            VECTOR_PUSH(memory, &moved, entry);
    }
    sort_symbols(moved, compare_indices);
    byte_vector text = {0};
    for (uint32_t i = 0; i < moved.count; i++) {
        const symbol *entry = &moved.items[i];
        if (i != 0 && entry->index == entry[-1].index)
            continue;
        text_append(memory, &text, "%u:", entry->index);
        bytes_append(memory, &text, entry->name.data, entry->name.size);
        bytes_append(memory, &text, entry->ending.data, entry->ending.size);
    }
    return span_of(text);
}
