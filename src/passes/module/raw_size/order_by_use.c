/* Gives the functions, globals and types that are named most often the indices of one byte, and the
 * next ones those of two. No behaviour depends on an index. */
#include "passes/module/pass.h"
#include "passes/module/raw_size/short_indices.h"
#include "support/sort.h"

#include <string.h>

typedef struct {
    uint32_t index;
    uint32_t uses;
    bool is_movable;
} ranked_part;

typedef struct {
    index_space space;
    uint32_t index;
    bool names_another;
} dependence;

static uint32_t note_dependence(void *data, index_space space, uint32_t index) {
    dependence *found = data;
    found->names_another |= space == found->space && index != found->index;
    return index;
}

/* A type or a global must come after those that it names, and a recursion group in one piece. */
static bool may_move_forward(arena *memory, wasm_module *parts, index_space space, uint32_t index) {
    dependence found = {space, index, false};
    map_declaration(&(index_mapper){memory, note_dependence, &found}, parts, space, index);
    return !found.names_another &&
           (space != SPACE_TYPES || parts->types.items[index].group_count == 1);
}

static int compare_by_use(const void *first, const void *second) {
    const ranked_part *left = first, *right = second;
    if (left->uses != right->uses)
        return left->uses > right->uses ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

/* The parts from `first` on, the most used first. */
static ranked_part *rank_parts(module_edit *edit, index_space space, uint32_t first) {
    uint32_t count = space_size(&edit->parts, space) - first;
    const uint32_t *uses = count_uses(edit->memory, edit, space);
    ranked_part *ranked = ARENA_ARRAY(edit->memory, ranked_part, count);
    for (uint32_t place = 0; place < count; place++)
        ranked[place] =
            (ranked_part){first + place, uses[first + place],
                          may_move_forward(edit->memory, &edit->parts, space, first + place)};
    sort_items(ranked, count, sizeof *ranked, compare_by_use);
    return ranked;
}

/* Within each size of index the parts keep their order. */
static index_vector order_by_size(arena *memory, const uint8_t *sizes, uint32_t count) {
    index_vector order = {0};
    for (unsigned size = 1; size <= LONG_INDEX_BYTES; size++)
        for (uint32_t index = 0; index < count; index++)
            if (sizes[index] == size)
                VECTOR_PUSH(memory, &order, index);
    return order;
}

/* Returns how many parts get a shorter index. */
static uint32_t order_space(module_edit *edit, index_space space) {
    uint32_t count = space_size(&edit->parts, space), first = count_imports(&edit->parts, space);
    if (count == 0 || wasm_unsigned_size(count - 1) == 1)
        return 0;
    uint8_t *sizes = ARENA_ARRAY(edit->memory, uint8_t, count);
    memset(sizes, 1, first);
    const ranked_part *ranked = rank_parts(edit, space, first);
    for (uint32_t place = 0; place < count - first; place++)
        sizes[ranked[place].index] =
            (uint8_t)wasm_unsigned_size(ranked[place].is_movable ? first + place : count - 1);
    index_vector order = order_by_size(edit->memory, sizes, count);
    for (uint32_t place = 0; place < count; place++)
        sizes[order.items[place]] = (uint8_t)wasm_unsigned_size(place);
    int64_t saved = 0;
    uint32_t shortened = 0;
    for (const ranked_part *part = ranked; part < ranked + count - first; part++) {
        int64_t each = (int64_t)wasm_unsigned_size(part->index) - sizes[part->index];
        saved += each * part->uses;
        shortened += each > 0;
    }
    if (saved <= 0)
        return 0;
    edit_reorder(edit, space, order);
    return shortened;
}

bool pass_order_by_use(module_edit *edit, const module_pass_context *context) {
    if (!may_order_by_use(edit, context->settings))
        return false;
    uint32_t shortened = order_space(edit, SPACE_GLOBALS) + order_space(edit, SPACE_TYPES);
    if (!context->settings->keep_function_indices)
        shortened += order_space(edit, SPACE_FUNCTIONS);
    context->counters->indices_shortened += shortened;
    return shortened != 0;
}
