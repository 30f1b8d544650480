/* Turns the origins, which lead from output to input, into a map the other way. */
#include "debug/code_map.h"

#include "support/sort.h"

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

static uint32_t input_end(const code_piece *piece) {
    return piece->input + (piece->moved ? piece->size : 1);
}

static uint32_t code_offset(const wasm_module *module) {
    return wasm_offset_of(module, wasm_find_section(module, SECTION_CODE)->payload);
}

/* An instruction of no origin stands for the same as the one before it. */
static void add_function(code_map *map, const module_snapshot *snapshot, uint32_t index,
                         uint32_t old_code, uint32_t new_code) {
    traced_body body = snapshot_body(snapshot, index);
    uint32_t output = snapshot->wasm->functions.items[index].offset - new_code;
    uint32_t last_input = 0;
    for (uint32_t place = 0; place < body.origins.count; place++) {
        origin_run run = body.origins.items[place];
        uint32_t end = place + 1 < body.origins.count ? body.origins.items[place + 1].output
                                                      : (uint32_t)body.bytes.size;
        code_piece piece = {(run.input != 0 ? run.input : last_input) - old_code,
                            output + run.output, end - run.output, run.kind == ORIGIN_COPIED,
                            !snapshot->functions[index].is_rewritten};
        if (run.input == 0 && last_input == 0)
            continue;
        VECTOR_PUSH(map->memory, &map->pieces, piece);
        last_input = old_code + input_end(&piece) - 1;
    }
}

code_map code_map_build(arena *memory, const module_snapshot *snapshot) {
    const wasm_module *module = snapshot->wasm;
    code_map map = {memory, .steps_left = STEPS_PER_BYTE *
                                          (snapshot->input->bytes.size + wasm_code_size(module))};
    if (wasm_code_size(module) == 0 || wasm_code_size(snapshot->input) == 0)
        return map;
    uint32_t old_code = code_offset(snapshot->input);
    uint32_t new_code = code_offset(module);
    for (uint32_t index = module->imported_function_count; index < module->functions.count; index++)
        add_function(&map, snapshot, index, old_code, new_code);
    if (map.pieces.count > 1)
        sort_items(map.pieces.items, map.pieces.count, sizeof(code_piece), compare_inputs);
    map.reach = ARENA_ARRAY(memory, uint32_t, map.pieces.count);
    for (uint32_t place = 0, reach = 0; place < map.pieces.count; place++) {
        uint32_t end = input_end(&map.pieces.items[place]);
        map.reach[place] = reach = end > reach ? end : reach;
    }
    return map;
}

void code_map_spend(code_map *map, uint64_t steps) {
    if (steps > map->steps_left)
        arena_fail(map->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the debug information covers the same code too many times");
    map->steps_left -= steps;
}

static void find_range(code_map *map, address_range range) {
    uint32_t low = 0;
    for (uint32_t high = map->pieces.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (map->reach[middle] <= range.start)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < map->pieces.count && map->pieces.items[low].input < range.end; low++) {
        code_piece piece = map->pieces.items[low];
        code_map_spend(map, 1);
        if (input_end(&piece) <= range.start)
            continue;
        if (piece.moved) {
            uint32_t start = range.start > piece.input ? (uint32_t)range.start : piece.input;
            uint32_t end = range.end < input_end(&piece) ? (uint32_t)range.end : input_end(&piece);
            piece = (code_piece){start, piece.output + start - piece.input, end - start, true,
                                 piece.is_intact};
        }
        VECTOR_PUSH(map->memory, &map->found, piece);
    }
}

piece_vector code_map_find(code_map *map, const address_range *ranges, uint32_t count) {
    map->found.count = 0;
    for (uint32_t i = 0; i < count; i++)
        if (ranges[i].start < ranges[i].end)
            find_range(map, ranges[i]);
    if (map->found.count > 1)
        sort_items(map->found.items, map->found.count, sizeof(code_piece), compare_outputs);
    return map->found;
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
