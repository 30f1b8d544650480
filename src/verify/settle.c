/* Brings the sides' pending traps and writes to agreement.
 *
 * With no write pending, the sides have had the same effects. If both trap, it does not matter
 * where, so runs in which each side has some pending trap are finished and can be dropped. With
 * writes pending, each write counts only in the runs that had not trapped before it. */
#include "verify/checker.h"
#include "verify/lanes.h"
#include "verify/reconcile.h"

enum { PAIRING_LIMIT = 6 };

/* The oldest first. */
static void list_traps(checker *check, const pending_trap *newest, trap_vector *out) {
    out->count = 0;
    for (const pending_trap *trap = newest; trap != NULL; trap = trap->earlier)
        VECTOR_PUSH(check->memory, out, trap);
    for (uint32_t low = 0, high = out->count; low + 1 < high; low++, high--) {
        const pending_trap *moved = out->items[low];
        out->items[low] = out->items[high - 1];
        out->items[high - 1] = moved;
    }
    checker_spend(check, out->count);
}

static const fact *survive(checker *check, const fact *path, const pending_trap *trap) {
    return path_assume_valid(&check->paths, path, term_not(check->terms, trap->condition),
                             trap->reach);
}

static bool is_ruled_out(checker *check, const fact *path, const pending_trap *trap) {
    return path_is_impossible(path) ||
           path_reduce(&check->paths, path, trap->condition) == TERM_FALSE ||
           (trap->reach.base != TERM_NONE &&
            storage_is_valid(&check->model, &check->paths, path, trap->reach));
}

static void keep_possible(checker *check, state *at, unsigned which) {
    trap_vector *traps = &check->traps[which];
    uint32_t kept = 0;
    for (uint32_t index = 0; index < traps->count; index++)
        if (!is_ruled_out(check, at->path, traps->items[index]))
            traps->items[kept++] = traps->items[index];
    if (kept == traps->count)
        return;
    traps->count = kept;
    at->sides[which].traps = NULL;
    for (uint32_t index = 0; index < kept; index++) {
        pending_trap *copy = arena_copy(check->memory, traps->items[index], sizeof *copy);
        copy->earlier = at->sides[which].traps;
        at->sides[which].traps = copy;
    }
}

/* The lists are mostly in one order, so each search starts where the last one ended. */
static void drop_shared_traps(checker *check, state *at) {
    const trap_vector *leading = &check->traps[LEADER];
    const trap_vector *following = &check->traps[FOLLOWER];
    uint32_t place = 0;
    for (uint32_t index = 0; index < leading->count; index++) {
        uint32_t tried = 0;
        for (; tried < following->count; tried++, place = (place + 1) % following->count) {
            if (following->items[place]->condition == leading->items[index]->condition) {
                at->path = survive(check, at->path, leading->items[index]);
                break;
            }
        }
        checker_spend(check, tried / 16);
    }
}

/* Accesses of one size are often to one address that the sides compute in different ways. */
static void unify_addresses(checker *check, state *at, query_effort effort) {
    const trap_vector *leading = &check->traps[LEADER];
    const trap_vector *following = &check->traps[FOLLOWER];
    for (uint32_t index = 0; index < leading->count; index++) {
        const pending_trap *first = leading->items[index];
        unsigned tried = 0;
        for (uint32_t other = 0; other < following->count && tried < PAIRING_LIMIT; other++) {
            const pending_trap *second = following->items[other];
            if (first->reach.base == TERM_NONE || second->reach.base == TERM_NONE ||
                first->reach.memory != second->reach.memory ||
                first->reach.end != second->reach.end || is_ruled_out(check, at->path, second))
                continue;
            tried++;
            if (state_unify(check, at, first->reach.base, second->reach.base, effort)) {
                at->path = survive(check, survive(check, at->path, first), second);
                break;
            }
        }
    }
}

term any_trap(checker *check, const pending_trap *newest) {
    term any = TERM_FALSE;
    for (const pending_trap *trap = newest; trap != NULL; trap = trap->earlier)
        any = term_or(check->terms, any, trap->condition);
    return any;
}

/* One side has an addition in an address that the other has in the offset. */
static bool rule_out_wrapping(checker *check, const fact *path, extent wanted,
                              const trap_vector *others, query_effort effort) {
    term_table *terms = check->terms;
    for (uint32_t index = 0; index < others->count && wanted.base != TERM_NONE; index++) {
        extent known = others->items[index]->reach;
        if (known.base == TERM_NONE || known.memory != wanted.memory || known.end >= wanted.end ||
            term_with_constant(terms, TERM_ADD, wanted.base, wanted.end - known.end) !=
                known.base ||
            wanted.end - known.end > UINT32_MAX)
            continue;
        uint64_t first_wrapping = -(wanted.end - known.end);
        term fits = term_with_constant(terms, TERM_LT_U, wanted.base, first_wrapping);
        return query_proves(&check->queries, path, fits, TERM_NONE, TERM_NONE, QUERY_OPTIONAL) ||
               cases_prove_equal(&check->queries, path, fits, TERM_TRUE, effort);
    }
    return false;
}

/* Whether a side is sure not to have trapped if the other has not. */
static bool traps_no_more(checker *check, const state *at, unsigned which, query_effort effort) {
    const trap_vector *own = &check->traps[which];
    const trap_vector *others = &check->traps[!which];
    const fact *path = at->path;
    for (uint32_t index = 0; own->count > 0 && index < others->count; index++)
        path = survive(check, path, others->items[index]);
    for (uint32_t index = 0; index < own->count; index++) {
        const pending_trap *trap = own->items[index];
        if (!is_ruled_out(check, path, trap)) {
            if (effort == QUERY_SYNTACTIC)
                return false;
            term other = any_trap(check, at->sides[!which].traps);
            bool certain = trap->condition == TERM_TRUE;
            term claim = certain ? other : term_not(check->terms, trap->condition);
            check->unproved = term_or(check->terms, claim, other);
            if (!rule_out_wrapping(check, path, trap->reach, others, effort) &&
                !query_proves(&check->queries, certain ? at->path : path, claim, trap->condition,
                              other, effort))
                return false;
        }
        path = survive(check, path, trap);
    }
    return true;
}

static bool traps_agree(checker *check, state *at, query_effort effort) {
    keep_possible(check, at, LEADER);
    keep_possible(check, at, FOLLOWER);
    return traps_no_more(check, at, LEADER, effort) && traps_no_more(check, at, FOLLOWER, effort);
}

/* Unless writes are pending, what it does before a failure is sound as well. */
static bool settle_traps(checker *check, state *at, query_effort effort) {
    if (at->sides[LEADER].traps == NULL && at->sides[FOLLOWER].traps == NULL)
        return true;
    for (unsigned which = 0; which < 2; which++)
        list_traps(check, at->sides[which].traps, &check->traps[which]);
    drop_shared_traps(check, at);
    if (!traps_agree(check, at, QUERY_SYNTACTIC)) {
        unify_addresses(check, at, effort == QUERY_REQUIRED ? QUERY_OPTIONAL : effort);
        if (!traps_agree(check, at, effort))
            return false;
    }
    for (unsigned which = 0; which < 2; which++) {
        for (uint32_t index = 0; index < check->traps[which].count; index++)
            at->path = survive(check, at->path, check->traps[which].items[index]);
        at->sides[which].traps = NULL;
    }
    return true;
}

/* Recursion is bounded by the number of writes that may be pending. */
static term byte_after(checker *check, const pending_write *write, location byte, term before) {
    if (write == NULL)
        return before;
    before = byte_after(check, write->earlier, byte, before);
    if (write->place.space != byte.space)
        return before;
    term after =
        storage_byte_after(&check->model, write->place, write->value, byte.address, before);
    return term_ite(check->terms, write->happens, after, before);
}

static bool spaces_are_distinct(const checker *check, const state *at, uint32_t space) {
    for (unsigned which = 0; which < 2; which++)
        for (const pending_write *write = at->sides[which].writes; write; write = write->earlier)
            if (write->place.space != space &&
                storage_may_alias(&check->model, write->place.space, space))
                return false;
    return true;
}

/* Lanes of another width spell each step of a computation in another way. */
static bool agree_once_rebuilt(checker *check, const state *at, const term values[2],
                               unsigned byte) {
    term roots[2];
    equal_parts found = {0};
    for (unsigned which = 0; which < 2; which++)
        roots[which] = storage_byte_of(&check->model, values[which], byte);
    reconcile(&check->queries, at->path, roots, QUERY_OPTIONAL, &found);
    return query_proves(&check->queries, at->path, term_equal(check->terms, roots[0], roots[1]),
                        roots[0], roots[1], QUERY_OPTIONAL);
}

/* Lanes, and bytes that were stored one by one, are too many for one query. */
static bool bytes_agree(checker *check, const state *at, const term values[2],
                        query_effort effort) {
    bool asks = check->has_guards || (effort == QUERY_REQUIRED && check->queries.thorough);
    bool agree = effort != QUERY_SYNTACTIC;
    for (unsigned byte = 0; agree && byte < term_width(check->terms, values[0]) / 8; byte++) {
        term leading = lanes_byte_of(&check->model, values[LEADER], byte);
        term following = lanes_byte_of(&check->model, values[FOLLOWER], byte);
        if (leading != following && check->has_guards && effort == QUERY_REQUIRED &&
            agree_once_rebuilt(check, at, values, byte))
            continue;
        agree = asks ? cases_prove_equal(&check->queries, at->path, leading, following, effort)
                     : cases_congruent(&check->queries, at->path, &leading, &following);
    }
    return agree;
}

/* A side's writes, without those that the guards keep away from a place. Recursion is bounded by
 * the number of writes that may be pending. */
static void keep_near(checker *check, const state *at, const pending_write *write, location place,
                      side *near) {
    if (write == NULL)
        return;
    keep_near(check, at, write->earlier, place, near);
    if (storage_overlap(&check->model, write->place, place) != 0 ||
        !guards_are_apart(check, at, write->place, place))
        add_pending_write(check, near, write->place, write->value, write->happens);
}

/* Every byte that either side wrote must end up the same. The others are untouched. */
static bool place_agrees(checker *check, state *at, location place, query_effort effort) {
    term_table *terms = check->terms;
    term version = at->agreed[(place.space & SPACE_GLOBAL) != 0];
    term before = storage_load(&check->model, version, place);
    term contents[2] = {TERM_NONE, TERM_NONE};
    side near[2] = {{0}, {0}};
    for (unsigned which = 0; which < 2; which++)
        if (check->has_guards && effort == QUERY_REQUIRED)
            keep_near(check, at, at->sides[which].writes, place, &near[which]);
        else
            near[which] = at->sides[which];
    for (unsigned index = 0; index < place.size; index++) {
        location byte = {place.space, term_with_constant(terms, TERM_ADD, place.address, index), 1};
        term old = storage_byte_of(&check->model, before, index);
        for (unsigned which = 0; which < 2; which++) {
            term value = byte_after(check, near[which].writes, byte, old);
            contents[which] = index == 0 ? value : term_concat(terms, value, contents[which]);
        }
    }
    checker_spend(check, 64);
    check->unproved = term_equal(terms, contents[LEADER], contents[FOLLOWER]);
    return spaces_are_distinct(check, at, place.space) &&
           (contents[LEADER] == contents[FOLLOWER] || bytes_agree(check, at, contents, effort) ||
            query_proves(&check->queries, at->path, check->unproved, contents[LEADER],
                         contents[FOLLOWER], effort));
}

static bool leader_covers(const checker *check, const state *at, location place) {
    const pending_write *write = at->sides[LEADER].writes;
    while (write != NULL && storage_overlap(&check->model, write->place, place) < place.size)
        write = write->earlier;
    return write != NULL;
}

static bool settle_writes(checker *check, state *at, query_effort effort) {
    for (unsigned which = 0; which < 2; which++)
        for (const pending_write *write = at->sides[which].writes; write; write = write->earlier)
            if (!(which == FOLLOWER && check->has_guards &&
                  leader_covers(check, at, write->place)) &&
                !place_agrees(check, at, write->place, effort))
                return false;
    state *trial = state_copy(check, at);
    bool agreed = settle_traps(check, trial, effort);
    for (unsigned which = 0; agreed && which < 2; which++) {
        at->path = trial->path;
        at->sides[which].traps = NULL;
        at->sides[which].writes = NULL;
    }
    state_free(check, trial);
    for (uint32_t version = VARIABLE_MEMORY; agreed && version <= VARIABLE_GLOBALS; version++)
        state_remember_equal(check, at, at->sides[LEADER].values[version],
                             at->sides[FOLLOWER].values[version]);
    return agreed;
}

bool settle(checker *check, state *at, query_effort effort) {
    return has_pending_writes(at) ? settle_writes(check, at, effort)
                                  : settle_traps(check, at, effort);
}
