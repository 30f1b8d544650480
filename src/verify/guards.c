/* Vector code is often entered past tests that its accesses are in bounds and do not overlap. The
 * scalar code that it stands for may trap after any store, and may load what it has just stored. So
 * where the leader has such guards, each possible trap and alias is put to the solver at once, and
 * the sides' terms stay as simple as if there were none. */
#include "solver/node.h"
#include "verify/invariant.h"
#include "verify/linear_query.h"
#include "verify/names.h"

enum { STORES_PASSED = 400, LARGEST_HULL = 4096, STREAM_LIMIT = 32 };

/* Whether it is the result of a memory.size, in bytes and in 64 bits. */
static bool is_size_in_bytes(const checker *check, term value) {
    term_table *terms = check->terms;
    const wasm_module *module = check->model.module;
    const term_node *shift = term_at(terms, value);
    const term_node *extension = term_at(terms, shift->operands[0]);
    if (module->memories.count != 1 || shift->kind != TERM_SHL || shift->width != 64 ||
        extension->kind != TERM_ZERO_EXTEND)
        return false;
    const term_node *pages = term_at(terms, extension->operands[0]);
    const term_node *count = term_at(terms, shift->operands[1]);
    return is_named(pages, NAME_RESULT) && name_detail(pages) == OP_MEMORY_SIZE &&
           count->kind == TERM_CONSTANT && count->bits < 64 &&
           (uint64_t)1 << count->bits == wasm_page_bytes(&module->memories.items[0], 1);
}

/* A memory is at least as large as it has ever been seen to be. */
const fact *guards_deduce(checker *check, const fact *path, const fact *earlier) {
    term_table *terms = check->terms;
    for (const fact *known = path; known != earlier; known = known->parent) {
        bool outcome = true;
        term_node test = comparison_in(terms, known->literal, &outcome);
        if (outcome || test.kind != TERM_LT_U || !is_size_in_bytes(check, test.operands[0]))
            continue;
        term size = term_zero_extend(terms, storage_size(&check->model, 0), 64);
        term is_short = term_binary(terms, TERM_LT_U, size, test.operands[1]);
        path = path_assume(&check->paths, path, term_not(terms, is_short), FACT_SURVIVAL);
    }
    return path;
}

static bool is_paced(const state *at) {
    return at->head != NULL && at->head->invariant->is_vectorized;
}

static bool proves(checker *check, const state *at, term claim) {
    return linear_query_proves(&check->queries, at->path, claim,
                               is_paced(at) ? at->head->counters[0] : TERM_NONE);
}

bool guards_prove(checker *check, const state *at, term claim) {
    return check->has_guards && is_paced(at) && proves(check, at, claim);
}

bool guards_rule_out(checker *check, state *at, unsigned which, term trap, extent reach) {
    bool is_vector =
        wasm_opcode_describe(next_action(check, at, which)->opcode)->feature == FEATURE_SIMD;
    if (!check->has_guards || !(is_vector || is_paced(at)))
        return false;
    term survives = term_not(check->terms, trap);
    if (!proves(check, at, survives))
        return false;
    at->path = path_assume_valid(&check->paths, at->path, survives, reach);
    return true;
}

/* That `first` starts at or after the end of `second`, and ends before it comes round to it. */
static term lies_outside(term_table *terms, location first, location second) {
    term distance = term_binary(terms, TERM_SUB, first.address, second.address);
    return arc_condition(
        terms, distance,
        arc_between(second.size, -(uint64_t)first.size, term_mask(term_width(terms, distance))));
}

/* Makes `hull` hold `place` too, if they are at a small constant distance. */
static bool extend_hull(const term_table *terms, location *hull, location place) {
    uint64_t above = 0;
    if (place.space != hull->space ||
        !term_constant_distance(terms, place.address, hull->address, &above))
        return false;
    uint64_t below = -above & term_mask(term_width(terms, hull->address));
    if (above > LARGEST_HULL && below > LARGEST_HULL)
        return false;
    uint64_t end = above <= LARGEST_HULL ? above + place.size : below + hull->size;
    if (above > LARGEST_HULL)
        *hull = place;
    hull->size = end > hull->size ? (uint32_t)end : hull->size;
    return true;
}

void guards_note_access(checker *check, const state *at, unsigned which, location place) {
    if (which != LEADER || !is_paced(at))
        return;
    location_vector *streams = at->head->streams;
    for (uint32_t index = 0; index < streams->count; index++)
        if (extend_hull(check->terms, &streams->items[index], place))
            return;
    if (streams->count < STREAM_LIMIT)
        VECTOR_PUSH(check->memory, streams, place);
}

/* A place that holds this one, and the rest of its array's bytes in this vector trip. */
static location stream_around(const checker *check, const state *at, location place) {
    for (uint32_t index = 0; is_paced(at) && index < at->head->streams->count; index++)
        if (extend_hull(check->terms, &place, at->head->streams->items[index]))
            break;
    return place;
}

static bool streams_are_apart(checker *check, const state *at, location first, location second) {
    location hulls[2] = {stream_around(check, at, first), stream_around(check, at, second)};
    if (hulls[0].size == first.size && hulls[1].size == second.size)
        return false;
    bool is_swapped = hulls[1].address < hulls[0].address;
    return proves(check, at, lies_outside(check->terms, hulls[is_swapped], hulls[!is_swapped]));
}

bool guards_are_apart(checker *check, const state *at, location first, location second) {
    const fact *path = at->path;
    if (first.space != second.space)
        return false;
    term apart = path_reduce(&check->paths, path, lies_outside(check->terms, first, second));
    if (term_is_constant(check->terms, apart))
        return apart == TERM_TRUE;
    return path_reduce(&check->paths, path, lies_outside(check->terms, second, first)) ==
               TERM_TRUE ||
           streams_are_apart(check, at, first, second) || proves(check, at, apart);
}

/* Recursion is bounded by `*left`. */
static term look_past(checker *check, const state *at, term start, term version, location from,
                      int *left) {
    while (version != start && --*left >= 0) {
        term_node node = *term_at(check->terms, version);
        checker_spend(check, 4);
        if (node.kind == TERM_ITE) {
            term first = look_past(check, at, start, node.operands[1], from, left);
            return first == look_past(check, at, start, node.operands[2], from, left) ? first
                                                                                      : version;
        }
        if (!is_named(&node, NAME_STORE) ||
            !guards_are_apart(check, at, stored_location(check->terms, &node), from))
            break;
        version = node.operands[0];
    }
    return version;
}

bool guards_keep(checker *check, const state *at, term start, term version, location place) {
    int left = STORES_PASSED;
    return look_past(check, at, start, version, place, &left) == start;
}

/* A place that holds all of some writes, if they are at constant distances; or one of size 0. */
static location hull_of(const checker *check, const pending_write *write) {
    location hull = write->place;
    for (; write != NULL; write = write->earlier)
        if (!extend_hull(check->terms, &hull, write->place))
            return (location){0};
    return hull;
}

term guards_load(checker *check, const state *at, unsigned which, location from) {
    term version = at->sides[which].values[VARIABLE_MEMORY];
    guards_note_access(check, at, which, from);
    term kept = cells_load(check, at, version, from);
    if (kept != TERM_NONE)
        return kept;
    int left = STORES_PASSED;
    if (check->has_guards && at->sides[which].writes != NULL) {
        location hull = hull_of(check, at->sides[which].writes);
        version = hull.size != 0 && guards_are_apart(check, at, hull, from)
                      ? at->agreed[0]
                      : look_past(check, at, at->agreed[0], version, from, &left);
    }
    /* Stores that the sides made together are no longer pending. */
    if (is_paced(at))
        version = look_past(check, at, at->head->widened[VARIABLE_MEMORY], version, from, &left);
    return storage_load(&check->model, version, from);
}
