/* Element and data segments. They must be the same one by one, which also makes them trap alike,
 * unless what they do is known in full. */
#include "verify/comparison.h"

enum { IMAGE_LIMIT_BYTES = 1 << 28 };

static bool same_elements(comparison *work, const wasm_element_segment *own,
                          const wasm_element_segment *other) {
    bool same = own->mode == other->mode && own->table == other->table &&
                own->count == other->count && same_expression(work, own->offset, other->offset);
    for (uint32_t item = 0; same && item < own->count; item++) {
        if (own->functions[item] != WASM_NO_INDEX && other->functions[item] != WASM_NO_INDEX)
            same = pair_references(work, own->functions[item], other->functions[item]);
        else
            same = own->expressions != NULL && other->expressions != NULL &&
                   same_expression(work, own->expressions[item], other->expressions[item]);
    }
    return same;
}

/* The segments whose references code or the outside can get at. To code, any other is empty. */
static bool is_visible(const comparison *work, const wasm_element_segment *segment) {
    return segment->mode == SEGMENT_PASSIVE ||
           (segment->mode == SEGMENT_ACTIVE && !work->match->tables.is_sealed[segment->table]);
}

static bool is_declaration(const comparison *work, const wasm_element_segment *segment) {
    (void)work;
    return segment->mode == SEGMENT_DECLARED;
}

static index_vector list_segments(const comparison *work, const wasm_module *module,
                                  bool (*is_wanted)(const comparison *,
                                                    const wasm_element_segment *)) {
    index_vector wanted = {0};
    for (uint32_t index = 0; index < module->elements.count; index++)
        if (is_wanted(work, &module->elements.items[index]))
            VECTOR_PUSH(work->memory, &wanted, index);
    return wanted;
}

static void offer_references(comparison *work, uint32_t first, uint32_t second) {
    const module_usage *usage = work->match->usage;
    if (first < work->first->functions.count && second != WASM_NO_INDEX &&
        usage[0].functions[first].is_taken && usage[1].functions[second].is_taken)
        (void)pair_references(work, first, second);
}

/* Guesses the partners of the other functions whose references code takes. A proof that meets one
 * without a partner fails. */
static void pair_taken_functions(comparison *work) {
    const function_hint *hints = work->hints.functions;
    for (uint32_t second = 0; hints != NULL && second < work->second->functions.count; second++)
        offer_references(work, hints[second].partner, second);
    const slot_vector *filled = &work->match->tables.filled;
    for (uint32_t index = 0; index < filled->count; index++)
        offer_references(work, filled->items[index].entries.functions[0],
                         filled->items[index].entries.functions[1]);
    index_vector first = list_segments(work, work->first, is_declaration);
    index_vector second = list_segments(work, work->second, is_declaration);
    for (uint32_t place = 0; place < first.count && place < second.count; place++) {
        const wasm_element_segment *own = &work->first->elements.items[first.items[place]];
        const wasm_element_segment *other = &work->second->elements.items[second.items[place]];
        for (uint32_t item = 0; item < own->count && item < other->count; item++)
            offer_references(work, own->functions[item], other->functions[item]);
    }
}

void compare_elements(comparison *work) {
    const module_usage *usage = work->match->usage;
    bool numbers_matter = usage[0].names_element_segment || usage[1].names_element_segment;
    index_vector first = list_segments(work, work->first, is_visible);
    index_vector second = list_segments(work, work->second, is_visible);
    bool same = first.count == second.count;
    for (uint32_t place = 0; place < first.count && place < second.count; place++)
        same &= (!numbers_matter || first.items[place] == second.items[place]) &&
                same_elements(work, &work->first->elements.items[first.items[place]],
                              &work->second->elements.items[second.items[place]]);
    if (!same)
        add_finding(work, VERDICT_UNKNOWN, "element segments", "they do not correspond");
    pair_taken_functions(work);
}

/* What the module's one memory holds at first, if its segments say that and nothing else. */
static bool paint_memory(const comparison *work, unsigned which, byte_vector *image) {
    const wasm_module *module = work->match->modules[which];
    if (module->memories.count != 1 || module->memories.items[0].imported ||
        work->match->usage[which].names_data_segment)
        return false;
    uint64_t size = wasm_page_bytes(&module->memories.items[0], module->memories.items[0].min);
    for (uint32_t index = 0; index < module->data.count; index++) {
        const wasm_data_segment *segment = &module->data.items[index];
        uint64_t end = segment->offset.immediate.bits + segment->bytes.size;
        if (segment->mode != SEGMENT_ACTIVE || segment->offset.opcode != OP_I32_CONST ||
            end > IMAGE_LIMIT_BYTES || end > size)
            return false;
        while (image->count < end)
            VECTOR_PUSH(work->memory, image, 0);
        for (size_t byte = 0; byte < segment->bytes.size; byte++)
            image->items[segment->offset.immediate.bits + byte] = segment->bytes.data[byte];
    }
    while (image->count > 0 && VECTOR_LAST(image) == 0)
        image->count--;
    return true;
}

void compare_data(comparison *work) {
    bool same = work->first->data.count == work->second->data.count;
    for (uint32_t index = 0; same && index < work->first->data.count; index++) {
        const wasm_data_segment *own = &work->first->data.items[index];
        const wasm_data_segment *other = &work->second->data.items[index];
        same = own->mode == other->mode && own->memory == other->memory &&
               same_bytes(own->bytes, other->bytes) &&
               same_expression(work, own->offset, other->offset);
    }
    byte_vector images[2] = {{0}};
    if (same)
        return;
    if (!paint_memory(work, 0, &images[0]) || !paint_memory(work, 1, &images[1]))
        add_finding(work, VERDICT_UNKNOWN, "data segments", "they are not the same");
    else if (!same_bytes((byte_span){images[0].items, images[0].count},
                         (byte_span){images[1].items, images[1].count}))
        add_finding(work, VERDICT_DIFFERS, "data segments",
                    "the memory starts with other contents");
}
