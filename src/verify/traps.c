/* Notes the conditions under which a side traps, and applies what the user lets us assume of the
 * first function's traps and accesses. */
#include "verify/checker.h"

enum { COVER_SCAN_LIMIT = 8 };

static bool is_original(const checker *check, unsigned which) {
    return (which == LEADER) != check->swapped;
}

static void add_pending_trap(checker *check, side *trapping, term condition, extent reach) {
    pending_trap *raised = ARENA_NEW(check->memory, pending_trap);
    *raised = (pending_trap){trapping->traps, condition, reach};
    trapping->traps = raised;
}

void raise_trap(checker *check, state *at, unsigned which, term condition, extent reach) {
    if (path_reduce(&check->paths, at->path, condition) == TERM_FALSE)
        return;
    if (check->request->settings->traps_never_happen && is_original(check, which)) {
        at->path =
            path_assume_valid(&check->paths, at->path, term_not(check->terms, condition), reach);
        return;
    }
    add_pending_trap(check, &at->sides[which], condition, reach);
}

/* Other threads get a turn at each trip, and the versions show that only where both sides make the
 * trip together. So after any other trip, nothing is known of a use of shared memory. A trap that
 * the other side cannot share says so: the proof then goes on only if no run gets here. */
void doubt_shared_memory(checker *check, state *at, unsigned which, uint32_t memory) {
    if (at->sides[which].has_looped && check->model.module->memories.items[memory].shared)
        add_pending_trap(check, &at->sides[which], term_fresh(check->terms, 1), (extent){0});
}

/* This also gives up on runs that trap just before such an access, with no write in between. */
static void assume_high_address(checker *check, state *at, unsigned which, extent reach) {
    uint64_t offset = next_action(check, at, which)->immediate.bits;
    if (!check->request->settings->low_memory_unused || !is_original(check, which) ||
        reach.memory != 0 || offset >= LOW_MEMORY_BYTES)
        return;
    term_table *terms = check->terms;
    term is_low = term_with_constant(terms, TERM_LT_U, reach.base, LOW_MEMORY_BYTES - offset);
    const pending_write *latest = at->sides[which].writes;
    term excluded = latest == NULL ? is_low : term_and(terms, latest->happens, is_low);
    at->path = path_assume(&check->paths, at->path, term_not(terms, excluded), FACT_SURVIVAL);
}

void raise_access(checker *check, state *at, unsigned which, extent reach) {
    if (reach.base == TERM_NONE)
        return;
    doubt_shared_memory(check, at, which, reach.memory);
    assume_high_address(check, at, which, reach);
    if (storage_is_valid(&check->model, &check->paths, at->path, reach))
        return;
    const pending_trap *earlier = at->sides[which].traps;
    for (unsigned seen = 0; earlier != NULL && seen < COVER_SCAN_LIMIT; seen++) {
        if (storage_covers(&check->model, &check->paths, at->path, earlier->reach, reach))
            return;
        earlier = earlier->earlier;
    }
    term exceeds = storage_exceeds(&check->model, reach);
    if (!guards_rule_out(check, at, which, exceeds, reach))
        raise_trap(check, at, which, exceeds, reach);
}
