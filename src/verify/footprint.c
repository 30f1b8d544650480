/* Where a loop writes. If all its stores go to addresses that are fixed before it starts, then at
 * its head the memory is the one that it entered with, but for unknown values at those addresses.
 */
#include "verify/invariant.h"
#include "verify/names.h"

enum { PLACE_LIMIT = 24, ROUND_LIMIT = 3, HISTORY_LIMIT = 400 };

term footprint_widen(checker *check, loop_head *head, uint32_t variable) {
    footprint *written = &head->invariant->footprints[variable];
    term version = head->entry[variable];
    /* The same entry may be another term on the next walk, if it comes of a merge. */
    if (written->entry != version && !written->has_grown)
        *written = (footprint){0};
    written->entry = version;
    written->rounds += written->has_grown;
    written->has_grown = false;
    head->places[variable] = written->places.items;
    head->place_counts[variable] = written->places.count;
    for (uint32_t index = 0; index < written->places.count; index++) {
        location place = written->places.items[index];
        version = storage_store(&check->model, version, place,
                                loop_unknown(check, head->loop, 8 * place.size));
    }
    return version;
}

static bool lists(const checker *check, const location *places, uint32_t count, location place) {
    for (uint32_t index = 0; index < count; index++)
        if (storage_overlap(&check->model, places[index], place) == place.size)
            return true;
    return false;
}

static bool is_fixed(const checker *check, const loop_head *head, term address, unsigned depth) {
    const term_node *node = term_at(check->terms, address);
    if (address < head->counters[0] || node->kind == TERM_CONSTANT)
        return true;
    bool fixed = depth > 0 && node->kind != TERM_VARIABLE;
    for (unsigned index = 0; fixed && index < 3; index++)
        fixed = is_fixed(check, head, node->operands[index], depth - 1);
    return fixed;
}

bool footprint_check(checker *check, const loop_head *head, term version, uint32_t variable) {
    footprint *written = &head->invariant->footprints[variable];
    index_vector pending = {0};
    index_map seen = {0};
    bool holds = written->entry == head->entry[variable];
    bool is_bounded = holds && written->rounds <= ROUND_LIMIT;
    VECTOR_PUSH(check->memory, &pending, version);
    while (is_bounded && pending.count > 0) {
        version = VECTOR_POP(&pending);
        if (version == head->widened[variable] || map_get(&seen, version) != 0)
            continue;
        map_put(check->memory, &seen, version, 1);
        term_node node = *term_at(check->terms, version);
        is_bounded =
            seen.count <= HISTORY_LIMIT && (node.kind == TERM_ITE || is_named(&node, NAME_STORE));
        VECTOR_PUSH(check->memory, &pending, node.operands[node.kind == TERM_ITE]);
        if (node.kind == TERM_ITE)
            VECTOR_PUSH(check->memory, &pending, node.operands[2]);
        if (!is_bounded || node.kind == TERM_ITE)
            continue;
        location place = stored_location(check->terms, &node);
        if (lists(check, head->places[variable], head->place_counts[variable], place))
            continue;
        holds = false;
        written->has_grown = true;
        is_bounded = written->places.count < PLACE_LIMIT && is_fixed(check, head, place.address, 4);
        if (!lists(check, written->places.items, written->places.count, place))
            VECTOR_PUSH(check->memory, &written->places, place);
    }
    if (!is_bounded)
        head->invariant->guesses[variable].change = CHANGE_ANY;
    return holds && is_bounded;
}
