/* Whether a map is this module's. Nothing in a map names its module, but its offsets are those of
 * instructions, and about half of the offsets of any other code are not. */
#include "debug/source_map.h"

#include "debug/source_map/parts.h"
#include "wasm/decode.h"

/* Room for a few stray segments, such as those of code that a linker discarded. */
enum { MOST_STRAY_PERCENT = 5, MOST_STRAYS_OF_ANY = 1 };

typedef enum { BYTE_ELSEWHERE, BYTE_AROUND_CODE, BYTE_OF_OPCODE } byte_role;

typedef struct {
    uint8_t *roles; /* a byte_role for each offset, and for the file's end */
    size_t size;
    uint32_t instruction_count;
} code_layout;

static void mark_around(code_layout *layout, size_t start, size_t end) {
    for (; start < end; start++)
        layout->roles[start] = BYTE_AROUND_CODE;
}

/* A function's own position may be given to its size or its locals, and some toolchains map
 * constant expressions too. */
static code_layout find_instructions(arena *memory, const wasm_module *module) {
    code_layout layout = {.roles = ARENA_ARRAY(memory, uint8_t, module->bytes.size + 1),
                          .size = module->bytes.size};
    size_t end = 0;
    for (uint32_t i = 0; i < module->sections.count; i++) {
        const wasm_section *section = &module->sections.items[i];
        size_t start = wasm_offset_of(module, section->raw);
        if (section->id == SECTION_GLOBAL || section->id == SECTION_ELEMENT)
            mark_around(&layout, start, start + section->raw.size);
        end = section->id == SECTION_CODE ? start : end;
    }
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++) {
        const wasm_function *function = &module->functions.items[i];
        arena_mark mark = arena_position(memory);
        wasm_reader code = wasm_read_code(memory, function->body, function->offset);
        mark_around(&layout, end, reader_offset(&code));
        for (wasm_instruction next; wasm_decode_next(&code, &next); layout.instruction_count++)
            layout.roles[next.offset] = BYTE_OF_OPCODE;
        end = reader_offset(&code);
        arena_rewind(memory, mark);
    }
    mark_around(&layout, end, end + 1);
    mark_around(&layout, 0, 1);
    return layout;
}

typedef struct {
    uint32_t offsets, strays, instructions;
} offset_counts;

/* Counts each offset that maps to a source once. */
static offset_counts count_offsets(const source_map *map, const code_layout *layout) {
    offset_counts found = {0};
    int32_t last = -1;
    for (uint32_t i = 0; i < map->segments.count; i++) {
        const map_segment *segment = &map->segments.items[i];
        if (segment->field_count == 1 || segment->fields[FIELD_OFFSET] == last)
            continue;
        last = segment->fields[FIELD_OFFSET];
        size_t offset = (size_t)last;
        byte_role role = offset <= layout->size ? layout->roles[offset] : BYTE_ELSEWHERE;
        found.offsets++;
        found.strays += role == BYTE_ELSEWHERE;
        found.instructions += role == BYTE_OF_OPCODE;
    }
    return found;
}

/* A map with a segment for every instruction may have others between them. */
static bool fits(offset_counts found, const code_layout *layout) {
    return found.strays <= MOST_STRAYS_OF_ANY ||
           (uint64_t)found.strays * 100 <= (uint64_t)found.offsets * MOST_STRAY_PERCENT ||
           (found.instructions == layout->instruction_count && found.instructions != 0);
}

static void check_offsets(source_map *map, void *context) {
    const code_layout *layout = context;
    offset_counts found = count_offsets(map, layout);
    if (!fits(found, layout))
        arena_fail(map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the source map is of another module or build: %u of its %u offsets are not at "
                   "instructions of this one",
                   found.strays, found.offsets);
}

void source_map_check(arena *memory, const wasm_module *module, byte_span text) {
    arena_mark mark = arena_position(memory);
    code_layout layout = find_instructions(memory, module);
    source_map_open(memory, text, check_offsets, &layout);
    arena_rewind(memory, mark);
}
