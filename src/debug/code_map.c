/* Turns the emitter's origins, which lead from output to input, into a map the other way. */
#include "debug/code_map.h"

#include "wasm/decode.h"

#include <stdlib.h>

enum { STEPS_PER_BYTE = 200 };

static int compare_outputs(const void *left, const void *right) {
    const code_piece *first = left;
    const code_piece *second = right;
    return (first->output > second->output) - (first->output < second->output);
}

static int compare_inputs(const void *left, const void *right) {
    const code_piece *first = left;
    const code_piece *second = right;
    if (first->input != second->input)
        return first->input < second->input ? -1 : 1;
    return compare_outputs(left, right);
}

/* The declarations stand for the old ones, and an instruction of no origin joins the one before. */
static void add_rewritten(code_map *map, const wasm_function *old, const emitted_function *new,
                          uint32_t code_offset, uint32_t output) {
    uint32_t first = map->pieces.count;
    code_piece piece = {.input = old->offset - code_offset, .output = output};
    for (uint32_t i = 0; i < new->origin_count; i++) {
        code_origin origin = new->origins[i];
        if (origin.input - old->offset >= old->body.size ||
            origin.input - code_offset == piece.input)
            continue;
        piece.size = output + origin.output - piece.output;
        VECTOR_PUSH(map->memory, &map->pieces, piece);
        piece = (code_piece){.input = origin.input - code_offset, .output = output + origin.output};
    }
    piece.size = output + (uint32_t)new->body.size - piece.output;
    VECTOR_PUSH(map->memory, &map->pieces, piece);
    qsort(map->pieces.items + first, map->pieces.count - first, sizeof piece, compare_inputs);
}

code_map code_map_build(arena *memory, const wasm_module *module, const emitted_function *functions,
                        byte_span code) {
    code_map map = {memory, .steps_left = STEPS_PER_BYTE * (module->bytes.size + code.size)};
    const wasm_section *section = wasm_find_section(module, SECTION_CODE);
    if (section == NULL)
        return map;
    uint32_t code_offset = wasm_offset_of(module, section->payload);
    wasm_reader bodies = reader_over(memory, code, 0);
    read_u32(&bodies);
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++) {
        const wasm_function *old = &module->functions.items[i];
        wasm_reader body = read_nested(&bodies);
        if (functions != NULL && functions[i].body.size != 0)
            add_rewritten(&map, old, &functions[i], code_offset, reader_offset(&body));
        else
            VECTOR_PUSH(memory, &map.pieces,
                        (code_piece){old->offset - code_offset, reader_offset(&body),
                                     (uint32_t)old->body.size, true});
    }
    return map;
}

void code_map_spend(code_map *map, uint64_t steps) {
    if (steps > map->steps_left)
        arena_fail(map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the debug information covers the same code too many times");
    map->steps_left -= steps;
}

static uint32_t input_end(const code_piece *piece) {
    return piece->input + (piece->moved ? piece->size : 1);
}

static void find_range(code_map *map, address_range range) {
    uint32_t low = 0;
    for (uint32_t high = map->pieces.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (input_end(&map->pieces.items[middle]) <= range.start)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < map->pieces.count && map->pieces.items[low].input < range.end; low++) {
        code_piece piece = map->pieces.items[low];
        if (piece.moved) {
            uint32_t start = range.start > piece.input ? (uint32_t)range.start : piece.input;
            uint32_t end = range.end < input_end(&piece) ? (uint32_t)range.end : input_end(&piece);
            piece = (code_piece){start, piece.output + start - piece.input, end - start, true};
        }
        code_map_spend(map, 1);
        VECTOR_PUSH(map->memory, &map->found, piece);
    }
}

piece_vector code_map_find(code_map *map, const address_range *ranges, uint32_t count) {
    map->found.count = 0;
    for (uint32_t i = 0; i < count; i++)
        if (ranges[i].start < ranges[i].end)
            find_range(map, ranges[i]);
    if (map->found.count > 1)
        qsort(map->found.items, map->found.count, sizeof(code_piece), compare_outputs);
    return map->found;
}

uint32_t last_at_most(const index_vector *sorted, uint32_t value) {
    uint32_t low = 0;
    for (uint32_t high = sorted->count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        if (sorted->items[middle] <= value)
            low = middle;
        else
            high = middle;
    }
    return low;
}

void code_map_rows(code_map *map, const index_vector *starts, row_vector *rows) {
    rows->count = 0;
    piece_vector pieces =
        code_map_find(map, &(address_range){starts->items[0], VECTOR_LAST(starts)}, 1);
    for (uint32_t i = 0; i < pieces.count; i++) {
        const code_piece *piece = &pieces.items[i];
        uint32_t row = last_at_most(starts, piece->input);
        if (rows->count == 0 || VECTOR_LAST(rows).row != row)
            VECTOR_PUSH(map->memory, rows, (row_start){piece->output, row});
        while (starts->items[++row] < input_end(piece))
            VECTOR_PUSH(map->memory, rows,
                        (row_start){piece->output + starts->items[row] - piece->input, row});
        uint32_t end = piece->output + piece->size;
        if (i + 1 == pieces.count || piece[1].output != end)
            VECTOR_PUSH(map->memory, rows, (row_start){end, WASM_NO_INDEX});
    }
}
