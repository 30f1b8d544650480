/* Numbers the source positions of the input's code. A position is a line and the places of the
 * inlined calls around it, so its hash is a sum over the ranges that cover an address. */
#include "debug/dwarf/dwarf.h"

#include "support/sort.h"

void dwarf_note_position(dwarf_rewriter *state, address_range range, uint64_t hash) {
    if (state->positions == NULL || range.start >= range.end || range.end > WASM_MAX_MODULE_BYTES)
        return;
    VECTOR_PUSH(state->memory, state->positions, (position_change){range.start, hash});
    VECTOR_PUSH(state->memory, state->positions, (position_change){range.end, -hash});
}

static int compare_addresses(const void *left, const void *right) {
    const position_change *first = left;
    const position_change *second = right;
    return (first->address > second->address) - (first->address < second->address);
}

position_table dwarf_positions(code_map *map, const module_snapshot *input, uint32_t code_offset) {
    arena *memory = map->memory;
    position_changes changes = {0};
    VECTOR_PUSH(memory, &changes, (position_change){0});
    dwarf_rewrite_sections(&(dwarf_rewriter){.memory = memory, .map = map, .positions = &changes},
                           input);
    sort_items(changes.items, changes.count, sizeof *changes.items, compare_addresses);
    position_table table = {0};
    index_map numbers = {0};
    uint64_t hash = 0;
    for (uint32_t place = 0; place < changes.count; place++) {
        uint64_t address = changes.items[place].address;
        hash += changes.items[place].change;
        if (place + 1 < changes.count && changes.items[place + 1].address == address)
            continue;
        if (map_get(&numbers, hash) == 0)
            map_put(memory, &numbers, hash, numbers.count + 1);
        VECTOR_PUSH(memory, &table.starts, address == 0 ? 0 : code_offset + (uint32_t)address);
        VECTOR_PUSH(memory, &table.numbers, map_get(&numbers, hash));
    }
    return table;
}
