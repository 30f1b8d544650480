/* Applies the element segments as instantiation does. Only filled slots take memory. */
#include "module/tables.h"

#include "support/sort.h"

static bool starts_private_and_null(const wasm_table *table) {
    return !table->imported && !table->exported && table->min <= LARGEST_SEALED_TABLE &&
           (table->initializer.code.size == 0 || table->initializer.opcode == OP_REF_NULL);
}

static void unseal_touched_tables(const module_snapshot *snapshot, table_contents *tables) {
    for (uint32_t index = 0; index < snapshot->wasm->functions.count; index++) {
        const body_outline *outline = &snapshot->functions[index].outline;
        for (uint32_t place = 0; place < outline->named.count; place++) {
            named_part part = outline->named.items[place];
            if (part.space == SPACE_TABLES && part.uses != USE_CALL)
                tables[part.index].is_sealed = false;
        }
    }
}

static bool surely_fits(const wasm_module *module, const wasm_element_segment *segment) {
    uint64_t size = module->tables.items[segment->table].min;
    return (segment->offset.opcode == OP_I32_CONST || segment->offset.opcode == OP_I64_CONST) &&
           segment->count <= size && segment->offset.immediate.bits <= size - segment->count;
}

bool function_has_known_type(const wasm_module *module, uint32_t index) {
    const wasm_function *function = &module->functions.items[index];
    return !function->imported || module->types.items[function->type_index].is_final;
}

static bool has_known_items(const wasm_module *module, const wasm_element_segment *segment) {
    for (uint32_t item = 0; item < segment->count; item++)
        if (segment->functions[item] == WASM_NO_INDEX
                ? segment->expressions[item].opcode != OP_REF_NULL
                : !function_has_known_type(module, segment->functions[item]))
            return false;
    return true;
}

/* If a segment traps, the later ones are not applied, and yet the functions that earlier ones put
 * in an imported table can be called. */
static void unseal_unknown_tables(const wasm_module *module, table_contents *tables) {
    bool may_have_trapped = false;
    for (uint32_t index = 0; index < module->elements.count; index++) {
        const wasm_element_segment *segment = &module->elements.items[index];
        if (segment->mode != SEGMENT_ACTIVE)
            continue;
        may_have_trapped |= !surely_fits(module, segment);
        tables[segment->table].is_sealed &= !may_have_trapped && has_known_items(module, segment);
    }
}

/* The last segment that covers a slot decides it, so they come from the last to the first. */
static void fill_open_slots(arena *memory, const wasm_element_segment *segment,
                            table_contents *table, index_map *decided) {
    for (uint32_t item = 0; item < segment->count; item++) {
        uint32_t slot = (uint32_t)segment->offset.immediate.bits + item;
        uint64_t key = (uint64_t)segment->table << 32 | slot;
        if (map_get(decided, key) != 0)
            continue;
        map_put(memory, decided, key, 1);
        if (segment->functions[item] != WASM_NO_INDEX)
            VECTOR_PUSH(memory, &table->entries, (table_entry){slot, segment->functions[item]});
    }
}

static int compare_slots(const void *first, const void *second) {
    uint32_t own = ((const table_entry *)first)->slot;
    uint32_t other = ((const table_entry *)second)->slot;
    return (own > other) - (own < other);
}

table_contents *tables_find_contents(arena *memory, const module_snapshot *snapshot) {
    const wasm_module *module = snapshot->wasm;
    table_contents *tables = ARENA_ARRAY(memory, table_contents, module->tables.count);
    for (uint32_t index = 0; index < module->tables.count; index++)
        tables[index].is_sealed = starts_private_and_null(&module->tables.items[index]);
    unseal_touched_tables(snapshot, tables);
    unseal_unknown_tables(module, tables);
    index_map decided = {0};
    for (uint32_t index = module->elements.count; index-- > 0;) {
        const wasm_element_segment *segment = &module->elements.items[index];
        if (segment->mode == SEGMENT_ACTIVE && tables[segment->table].is_sealed)
            fill_open_slots(memory, segment, &tables[segment->table], &decided);
    }
    for (uint32_t index = 0; index < module->tables.count; index++)
        if (tables[index].entries.count != 0)
            sort_items(tables[index].entries.items, tables[index].entries.count,
                       sizeof(table_entry), compare_slots);
    return tables;
}

uint32_t table_first_entry_from(const table_contents *table, uint64_t slot) {
    uint32_t low = 0;
    for (uint32_t high = table->entries.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (table->entries.items[middle].slot < slot)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint32_t table_function_at(const table_contents *table, uint64_t slot) {
    uint32_t place = table_first_entry_from(table, slot);
    return place < table->entries.count && table->entries.items[place].slot == slot
               ? table->entries.items[place].function
               : WASM_NO_INDEX;
}

bool table_call_accepts(const wasm_module *module, uint32_t type_index, uint32_t function) {
    const value_type indexed = TYPE_REFERENCE | TYPE_INDEXED;
    return wasm_is_subtype(module, indexed | module->functions.items[function].type_index,
                           indexed | type_index);
}

static uint64_t call_key(const wasm_module *module, uint32_t table, uint32_t type) {
    return (uint64_t)table << 32 | module->types.items[type].canonical;
}

/* A function accepts calls of its own type, and of those above it. */
static void list_entry(arena *memory, call_targets *targets, uint32_t table, table_entry entry) {
    const wasm_module *module = targets->module;
    for (uint32_t type = module->functions.items[entry.function].type_index; type != WASM_NO_INDEX;
         type = module->types.items[type].supertype) {
        uint64_t key = call_key(module, table, type);
        if (map_get(&targets->places, key) == 0) {
            VECTOR_PUSH(memory, &targets->lists, (table_contents){.is_sealed = true});
            map_put(memory, &targets->places, key, targets->lists.count);
        }
        table_contents *list = &targets->lists.items[map_get(&targets->places, key) - 1];
        VECTOR_PUSH(memory, &list->entries, entry);
    }
}

call_targets tables_find_targets(arena *memory, const wasm_module *module,
                                 const table_contents *tables) {
    call_targets targets = {.module = module};
    for (uint32_t table = 0; table < module->tables.count; table++)
        for (uint32_t place = 0; place < tables[table].entries.count; place++)
            list_entry(memory, &targets, table, tables[table].entries.items[place]);
    return targets;
}

uint32_t targets_of_call(const call_targets *targets, wasm_immediate call) {
    return map_get(&targets->places, call_key(targets->module, call.second, call.index)) - 1;
}
