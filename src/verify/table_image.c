/* Applies the element segments as instantiation does. */
#include "verify/table_image.h"

#include "support/sort.h"

static bool starts_private_and_null(const wasm_table *table) {
    return !table->imported && !table->exported && table->min <= LARGEST_UNSEEN_TABLE &&
           (table->initializer.code.size == 0 || table->initializer.opcode == OP_REF_NULL);
}

static bool surely_fits(const wasm_module *module, const wasm_element_segment *segment) {
    uint64_t size = module->tables.items[segment->table].min;
    return (segment->offset.opcode == OP_I32_CONST || segment->offset.opcode == OP_I64_CONST) &&
           segment->count <= size && segment->offset.immediate.bits <= size - segment->count;
}

/* An import may be given a function of a subtype, which more calls accept. */
static bool has_known_type(const wasm_module *module, uint32_t index) {
    const wasm_function *function = &module->functions.items[index];
    return !function->imported || module->types.items[function->type_index].is_final;
}

static bool has_known_items(const wasm_module *module, const wasm_element_segment *segment) {
    for (uint32_t item = 0; item < segment->count; item++)
        if (segment->functions[item] == WASM_NO_INDEX
                ? segment->expressions[item].opcode != OP_REF_NULL
                : !has_known_type(module, segment->functions[item]))
            return false;
    return true;
}

/* If a segment traps, the later ones are not applied, and yet the functions that earlier ones put
 * in an imported table can be called. */
static void unseal_unknown_tables(const wasm_module *module, bool *is_sealed) {
    bool may_have_trapped = false;
    for (uint32_t index = 0; index < module->elements.count; index++) {
        const wasm_element_segment *segment = &module->elements.items[index];
        if (segment->mode != SEGMENT_ACTIVE)
            continue;
        may_have_trapped |= !surely_fits(module, segment);
        is_sealed[segment->table] &= !may_have_trapped && has_known_items(module, segment);
    }
}

static void paint_segment(arena *memory, table_image *image, index_map *places,
                          const wasm_element_segment *segment) {
    for (uint32_t item = 0; item < segment->count; item++) {
        sealed_entry entry = {segment->table, (uint32_t)segment->offset.immediate.bits + item,
                              segment->functions[item]};
        if (map_get(places, entry_position(entry)) == 0) {
            VECTOR_PUSH(memory, &image->entries, entry);
            map_put(memory, places, entry_position(entry), image->entries.count);
        }
        image->entries.items[map_get(places, entry_position(entry)) - 1] = entry;
    }
}

static int compare_positions(const void *first, const void *second) {
    uint64_t own = entry_position(*(const sealed_entry *)first);
    uint64_t other = entry_position(*(const sealed_entry *)second);
    return (own > other) - (own < other);
}

const table_image *table_image_find(arena *memory, const wasm_module *module,
                                    const module_usage *usage) {
    table_image *image = ARENA_NEW(memory, table_image);
    image->is_sealed = ARENA_ARRAY(memory, bool, module->tables.count);
    for (uint32_t table = 0; table < module->tables.count; table++)
        image->is_sealed[table] =
            starts_private_and_null(&module->tables.items[table]) && !usage->touches_table[table];
    unseal_unknown_tables(module, image->is_sealed);
    index_map places = {0};
    for (uint32_t index = 0; index < module->elements.count; index++) {
        const wasm_element_segment *segment = &module->elements.items[index];
        if (segment->mode == SEGMENT_ACTIVE && image->is_sealed[segment->table])
            paint_segment(memory, image, &places, segment);
    }
    uint32_t filled = 0;
    for (uint32_t place = 0; place < image->entries.count; place++)
        if (image->entries.items[place].function != WASM_NO_INDEX)
            image->entries.items[filled++] = image->entries.items[place];
    image->entries.count = filled;
    if (filled != 0)
        sort_items(image->entries.items, filled, sizeof(sealed_entry), compare_positions);
    return image;
}

uint32_t table_image_seek(const table_image *image, uint32_t table, uint32_t slot) {
    uint64_t wanted = entry_position((sealed_entry){.table = table, .slot = slot});
    uint32_t low = 0;
    for (uint32_t high = image->entries.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (entry_position(image->entries.items[middle]) < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
