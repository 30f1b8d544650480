/* Works out what each table holds once the module has started, and compares slot with slot. */
#include "verify/dispatch.h"

#include "verify/correspondence.h"
#include "verify/renaming.h"

/* Engines refuse to make a larger table, so its size could be seen. */
enum { LARGEST_SEALED_TABLE = 10000000 };

static bool may_be_sealed(const correspondence *match, unsigned which, uint32_t index) {
    const wasm_table *table = &match->modules[which]->tables.items[index];
    return !table->imported && !table->exported && !match->usage[which].touches_table[index] &&
           table->min <= LARGEST_SEALED_TABLE &&
           (table->initializer.code.size == 0 || table->initializer.opcode == OP_REF_NULL);
}

static bool surely_fits(const wasm_module *module, const wasm_element_segment *segment) {
    uint64_t size = module->tables.items[segment->table].min;
    return (segment->offset.opcode == OP_I32_CONST || segment->offset.opcode == OP_I64_CONST) &&
           segment->count <= size && segment->offset.immediate.bits <= size - segment->count;
}

static bool has_known_items(const wasm_element_segment *segment) {
    for (uint32_t item = 0; item < segment->count; item++)
        if (segment->functions[item] == WASM_NO_INDEX &&
            segment->expressions[item].opcode != OP_REF_NULL)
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
        is_sealed[segment->table] &= !may_have_trapped && has_known_items(segment);
    }
}

typedef struct {
    uint32_t table;
    table_slot contents; /* WASM_NO_INDEX for null */
} painted_slot;

typedef struct {
    VECTOR(painted_slot) slots;
    index_map places;
} table_image;

static void paint_segment(arena *memory, table_image *image, unsigned which,
                          const wasm_element_segment *segment) {
    for (uint32_t item = 0; item < segment->count; item++) {
        uint32_t slot = (uint32_t)segment->offset.immediate.bits + item;
        uint64_t key = (uint64_t)segment->table << 32 | slot;
        if (map_get(&image->places, key) == 0) {
            VECTOR_PUSH(memory, &image->slots,
                        (painted_slot){segment->table, {slot, {{WASM_NO_INDEX, WASM_NO_INDEX}}}});
            map_put(memory, &image->places, key, image->slots.count);
        }
        image->slots.items[map_get(&image->places, key) - 1].contents.entries.functions[which] =
            segment->functions[item];
    }
}

static uint64_t dispatch_key(uint32_t table, uint32_t type) {
    return (uint64_t)table << 32 | type;
}

/* Lists a slot for each type of call that one module's entry accepts: its own, and those above. */
static void list_slot(arena *memory, correspondence *match, painted_slot painted, unsigned which,
                      bool is_conflict) {
    sealed_tables *tables = &match->tables;
    index_renaming renaming = renaming_of(match, which);
    for (uint32_t type = paired_function(match, painted.contents.entries, which)->type_index;
         type != WASM_NO_INDEX; type = renaming.module->types.items[type].supertype) {
        uint64_t key = dispatch_key(painted.table, rename_type_index(&renaming, type));
        if (map_get(&tables->places, key) == 0) {
            VECTOR_PUSH(memory, &tables->dispatches, (dispatch){0});
            map_put(memory, &tables->places, key, tables->dispatches.count);
        }
        dispatch *found = &tables->dispatches.items[map_get(&tables->places, key) - 1];
        if (is_conflict)
            VECTOR_PUSH(memory, &found->conflicts, painted.contents.slot);
        else
            VECTOR_PUSH(memory, &found->targets, painted.contents);
    }
}

static void compare_slot(arena *memory, correspondence *match, painted_slot painted) {
    function_pair entries = painted.contents.entries;
    if (entries.functions[0] != WASM_NO_INDEX && entries.functions[1] != WASM_NO_INDEX) {
        VECTOR_PUSH(memory, &match->tables.filled, painted.contents);
        if (match->references[entries.functions[1]] == entries.functions[0])
            return;
        if (pair_is_defined(match, entries) && pair_has_one_type(match, entries)) {
            list_slot(memory, match, painted, 0, false);
            return;
        }
    }
    for (unsigned which = 0; which < 2; which++)
        if (entries.functions[which] != WASM_NO_INDEX &&
            !match->usage[which].functions[entries.functions[which]].only_traps)
            list_slot(memory, match, painted, which, true);
}

void dispatch_find_sealed_tables(arena *memory, correspondence *match) {
    const wasm_module *const *modules = match->modules;
    uint32_t count = modules[0]->tables.count;
    bool *is_sealed = ARENA_ARRAY(memory, bool, count + modules[1]->tables.count);
    match->tables.is_sealed = is_sealed;
    for (uint32_t table = 0; table < count && count == modules[1]->tables.count; table++)
        is_sealed[table] =
            may_be_sealed(match, 0, table) && may_be_sealed(match, 1, table) &&
            modules[0]->tables.items[table].is64 == modules[1]->tables.items[table].is64;
    for (unsigned which = 0; which < 2; which++)
        unseal_unknown_tables(modules[which], is_sealed);
    table_image image = {0};
    for (unsigned which = 0; which < 2; which++) {
        for (uint32_t index = 0; index < modules[which]->elements.count; index++) {
            const wasm_element_segment *segment = &modules[which]->elements.items[index];
            if (segment->mode == SEGMENT_ACTIVE && is_sealed[segment->table])
                paint_segment(memory, &image, which, segment);
        }
    }
    for (uint32_t index = 0; index < image.slots.count; index++)
        compare_slot(memory, match, image.slots.items[index]);
}

uint32_t dispatch_of_call(const sealed_tables *tables, wasm_immediate call) {
    uint32_t place = map_get(&tables->places, dispatch_key(call.second, call.index));
    return place == 0 ? WASM_NO_INDEX : place - 1;
}

void dispatch_withdraw_refuted(arena *memory, correspondence *match) {
    for (uint32_t index = 0; index < match->tables.dispatches.count; index++) {
        dispatch *found = &match->tables.dispatches.items[index];
        uint32_t kept = 0;
        for (uint32_t place = 0; place < found->targets.count; place++) {
            table_slot target = found->targets.items[place];
            if ((pair_refutations(match, target.entries) & REFUTED_EXPECTED) != 0)
                VECTOR_PUSH(memory, &found->conflicts, target.slot);
            else
                found->targets.items[kept++] = target;
        }
        found->targets.count = kept;
    }
}
