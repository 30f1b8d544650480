/* Branches that the leader takes in a vector trip before the follower has begun its own trips:
 * exits that depend on data, and those of a search. The follower waits at its head until it is
 * known how many trips the leader has stood for. */
#include "verify/invariant.h"
#include "verify/masks.h"
#include "verify/walk.h"

enum { LOOK_AHEAD_CHOICES = 8, TRIP_SPLITS = 40 };

static bool follower_is_waiting(const state *at) {
    return at->is_behind && at->head != NULL && at->sides[FOLLOWER].released &&
           at->sides[FOLLOWER].position == at->head->positions[FOLLOWER] &&
           at->extra_trips == at->head->invariant->extra_trips;
}

/* A memory ends where a page does. So if the last bytes of two extents share a page, both are in
 * bounds or neither is. */
static bool end_in_one_page(checker *check, const state *at, extent longer, extent shorter) {
    term_table *terms = check->terms;
    if (longer.base == TERM_NONE || longer.base != shorter.base || longer.memory != shorter.memory)
        return false;
    uint64_t page = wasm_page_bytes(&check->model.module->memories.items[longer.memory], 1);
    if (longer.end < shorter.end || longer.end - shorter.end >= page)
        return false;
    term last = term_with_constant(terms, TERM_ADD, shorter.base, shorter.end - 1);
    term fits =
        term_with_constant(terms, TERM_LT_U, term_with_constant(terms, TERM_AND, last, page - 1),
                           page - (longer.end - shorter.end));
    return query_proves(&check->queries, at->path, fits, TERM_NONE, TERM_NONE, QUERY_OPTIONAL) ||
           guards_prove(check, at, fits);
}

/* `ahead` has moved on from `path`. An access that it knows to be in bounds serves as well. */
static bool will_trap_too(checker *check, const state *ahead, const fact *path,
                          const pending_trap *own) {
    for (const fact *known = ahead->path; known != path; known = known->parent)
        if (end_in_one_page(check, ahead, own->reach, known->valid))
            return true;
    for (const pending_trap *other = ahead->sides[FOLLOWER].traps; other; other = other->earlier)
        if (end_in_one_page(check, ahead, own->reach, other->reach))
            return true;
    return false;
}

/* A search reads past the place where the scalar loop may stop. If the follower is bound to trap
 * wherever the leader has, and neither writes before that, those runs end alike and are dropped. */
static void drop_common_traps(checker *check, state *at) {
    if (at->sides[LEADER].traps == NULL || at->sides[FOLLOWER].traps != NULL ||
        has_pending_writes(at))
        return;
    state *ahead = state_copy(check, at);
    ahead->extra_trips = 0;
    for (unsigned choices = 0; choices < LOOK_AHEAD_CHOICES; choices++)
        if (follower_advance(check, ahead, PASS_JOINS) != STOP_CHOICE ||
            !follower_decide(check, ahead))
            break;
    const fact *path = at->path;
    const pending_trap *own = at->sides[LEADER].traps;
    for (; own != NULL && will_trap_too(check, ahead, at->path, own); own = own->earlier)
        path = path_assume_valid(&check->paths, path, term_not(check->terms, own->condition),
                                 own->reach);
    state_free(check, ahead);
    if (own != NULL)
        return;
    at->path = path;
    at->sides[LEADER].traps = NULL;
}

/* The follower is as good as newly arrived at its head, unless an outer invariant was assumed there
 * too: it has to move before that one can be restored. */
static void stop_waiting(state *at) {
    bool must_move = false;
    for (const loop_head *head = at->head->outer; head != NULL; head = head->outer)
        must_move |= head->positions[FOLLOWER] == at->sides[FOLLOWER].position;
    at->sides[FOLLOWER].released &= must_move;
    at->is_behind = false;
    at->extra_trips = 0;
}

/* Runs the leader to a count of trailing zeros, if its block has one before any effect. */
static bool reach_count(checker *check, state *at) {
    const action *first = next_action(check, at, LEADER), *count = first;
    while (count->kind < ACTION_JUMP && count->block == first->block &&
           !(count->kind == ACTION_COMPUTE && count->opcode == OP_I32_CTZ))
        count++;
    if (count->kind != ACTION_COMPUTE || count->block != first->block)
        return false;
    while (next_action(check, at, LEADER) < count)
        execute_plain(check, at, LEADER);
    return next_action(check, at, LEADER) == count;
}

/* Takes over a state, and gives the one in which the follower has made another trip; or NULL if
 * there is no single one, and then they all wait in `out`. */
static state *make_trip(checker *check, state *at, state_vector *out) {
    state *moved = state_copy(check, at);
    uint32_t before = out->count;
    moved->sides[FOLLOWER].released = true;
    if (!follower_drain(check, moved, PASS_TRIPS, TRIP_SPLITS, out)) {
        VECTOR_PUSH(check->memory, out, at);
        return NULL;
    }
    state_free(check, at);
    return out->count == before + 1 && follower_waits_at_loop(check, out->items[before])
               ? VECTOR_POP(out)
               : NULL;
}

/* The leader skips as many trips as a mask has trailing zeros. Makes a state for each number. */
static void split_by_count(checker *check, state *at, state_vector *out) {
    term_table *terms = check->terms;
    uint32_t slot = next_action(check, at, LEADER)->slot;
    uint32_t trips = at->head->invariant->extra_trips + 1;
    term mask = state_read(check, at, LEADER, slot);
    for (unsigned count = 0; at != NULL && count < 32; count++) {
        term is_set = mask_bit(terms, mask, count);
        term decided = count < trips ? is_set : state_decide(check, at, is_set, QUERY_REQUIRED);
        state *found = state_copy(check, at);
        found->path = path_assume(&check->paths, at->path, is_set, FACT_LONE);
        found->sides[LEADER].values[slot] = term_constant(terms, 32, count);
        state_move(found, LEADER, found->sides[LEADER].position + 1);
        VECTOR_PUSH(check->memory, out, found);
        at->path = masks_deduce(&check->paths, at->path, term_not(terms, decided), FACT_BRANCH);
        if (path_is_impossible(at->path) || count == trips)
            break;
        at = make_trip(check, at, out);
    }
    if (at != NULL)
        VECTOR_PUSH(check->memory, out, at);
}

bool exits_choose(walk_schedule *walk, state *at) {
    checker *check = walk->check;
    const loop_frame *loop = top_frame(walk);
    const action *step = next_action(check, at, LEADER);
    if (!follower_is_waiting(at) || at->head->loop != loop->head || step->kind != ACTION_BRANCH ||
        (step->operand == loop->head && !at->head->invariant->searches))
        return false;
    drop_common_traps(check, at);
    term taken = branch_condition(check, at, LEADER);
    state_vector ways = {0};
    for (unsigned way = 0; way < 2; way++) {
        state *next = way == 0 ? state_copy(check, at) : at;
        const fact *earlier = next->path;
        term literal = way == 0 ? taken : term_not(check->terms, taken);
        uint32_t position = way == 0 ? step->operand : next->sides[LEADER].position + 1;
        next->path = masks_deduce(&check->paths, earlier, literal, FACT_BRANCH);
        next->path = guards_deduce(check, next->path, earlier);
        state_move(next, LEADER, position);
        bool leaves =
            pace_is_off_trip(check->programs[LEADER], loop->head, next_action(check, next, LEADER));
        if (leaves)
            stop_waiting(next);
        if (leaves && !path_is_impossible(next->path) && reach_count(check, next))
            split_by_count(check, next, &ways);
        else
            VECTOR_PUSH(check->memory, &ways, next);
    }
    for (uint32_t index = 0; index < ways.count; index++)
        walk_route(walk, ways.items[index]);
    return true;
}
