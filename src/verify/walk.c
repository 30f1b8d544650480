/* The order of the walk. States wait at the leader's positions and the lowest goes first, so all
 * that will reach a join are there before any leaves it. Each visit to one of the leader's loops is
 * a frame, which is walked again from its entry until its invariants hold. A loop that the follower
 * does not have is unrolled, for as long as another trip is possible. */
#include "verify/walk.h"

enum {
    TRIP_LIMIT = 140, /* unrolled, not counting those that only compute */
    PEELED_TRIPS = 3,
    HEAD_LIMIT = 24, /* in one frame */
};

/* Trips that only compute are quick, and a loop on constants may take very many. */
enum { FREE_TRIP_LIMIT = 1100000, FREE_TRIP_FUEL = 60 };

static bool is_own_head(const loop_frame *loop, const loop_head *head) {
    return head != NULL && head->loop == loop->head;
}

/* Where only some followers have reached a loop, the others' runs may not exist. */
static bool keep_those_at_loops(checker *check, state_vector *states) {
    bool some = states->count == 0;
    for (uint32_t index = 0; index < states->count; index++)
        some |= follower_waits_at_loop(check, states->items[index]);
    for (uint32_t index = states->count; some && index-- > 0;) {
        if (follower_waits_at_loop(check, states->items[index]))
            continue;
        if (!path_is_refuted(check, states->items[index]->path))
            return false;
        state_free(check, states->items[index]);
        states->items[index] = states->items[states->count - 1];
        states->count--;
    }
    return some;
}

/* Tries on a copy whether the follower's next stop is a loop head in all runs. If so, `at` is gone
 * and `out` holds the states that replace it. */
static bool bring_to_loop(checker *check, state *at, state_vector *out) {
    out->count = 0;
    stop_kind stop = follower_advance(check, at, PASS_NOTHING);
    if (stop == STOP_LOOP) {
        VECTOR_PUSH(check->memory, out, at);
        return true;
    }
    bool arrived =
        follower_drain(check, state_copy(check, at),
                       has_pending_writes(at) ? PASS_WRITES : PASS_JOINS, NEAR_SPLITS, out);
    arrived = arrived && keep_those_at_loops(check, out);
    if (arrived)
        state_free(check, at);
    else
        states_free(check, out);
    return arrived;
}

static const loop_head *find_head(const loop_frame *loop, const state *at, bool by_both) {
    for (const loop_head *head = at->head; is_own_head(loop, head); head = head->outer)
        if (head->positions[LEADER] == at->sides[LEADER].position &&
            (!by_both || head->positions[FOLLOWER] == at->sides[FOLLOWER].position))
            return head;
    return NULL;
}

/* Both sides have moved since the head, the leader to get here and the follower because it is not
 * released. So if one goes round for ever, the other does too. */
static bool close_loop(walk_schedule *walk, loop_frame *loop, state *at) {
    checker *check = walk->check;
    const loop_head *head = follower_waits_at_loop(check, at) ? find_head(loop, at, true) : NULL;
    if (head == NULL)
        return false;
    if (!cells_close(check, head, at, &loop->weakened)) {
        state_abandon(check, at, check->unproved, "the traps or stores in a loop may differ");
        return true;
    }
    if (!path_is_impossible(at->path) && !head_admits(check, head, at))
        loop->weakened = true;
    state_free(check, at);
    return true;
}

static void place_state(walk_schedule *walk, loop_frame *loop, state *at) {
    uint32_t position = at->sides[LEADER].position;
    bool is_outermost = walk->depth == 1;
    if (is_outermost || (position > loop->head && position < loop->end))
        wait_in(walk, loop, at);
    else if (position == loop->head)
        VECTOR_PUSH(walk->check->memory, &loop->returning, at);
    else
        VECTOR_PUSH(walk->check->memory, &loop->exits, at);
}

void walk_route(walk_schedule *walk, state *at) {
    checker *check = walk->check;
    loop_frame *loop = top_frame(walk);
    if (path_is_impossible(at->path)) {
        state_free(check, at);
    } else if (find_head(loop, at, false) != NULL && bring_to_loop(check, at, &walk->candidates)) {
        for (uint32_t index = 0; index < walk->candidates.count; index++)
            if (!close_loop(walk, loop, walk->candidates.items[index]))
                place_state(walk, loop, walk->candidates.items[index]);
    } else {
        place_state(walk, loop, at);
    }
}

static void widen_here(walk_schedule *walk, loop_frame *loop, state *at) {
    if (loop->heads++ < HEAD_LIMIT && settle(walk->check, at, QUERY_REQUIRED))
        head_enter(walk->check, at, loop->head);
    loop->is_paced = at->extra_trips > 0 || at->is_behind;
}

/* Where two of the leader's loops are one of the follower's, it is still at the head. */
static bool follower_stays_at_loop(const checker *check, const state *at) {
    return next_action(check, at, FOLLOWER)->loop_end != 0 && at->sides[FOLLOWER].released;
}

/* Starts a trip with the returning states, under an invariant if the follower has a loop too. */
static void start_trip(walk_schedule *walk, loop_frame *loop, bool is_first) {
    checker *check = walk->check;
    state_vector *arriving = &loop->returning;
    state_vector *ready = &walk->group;
    ready->count = 0;
    followers_gather(check, arriving, may_match(walk, loop) ? check->apart_limit : 1);
    for (uint32_t index = 0; index < arriving->count; index++) {
        state *at = arriving->items[index];
        state *before = follower_stays_at_loop(check, at) ? state_copy(check, at) : NULL;
        if (may_match(walk, loop) && bring_to_loop(check, at, &walk->candidates)) {
            for (uint32_t next = 0; next < walk->candidates.count; next++)
                VECTOR_PUSH(check->memory, ready, walk->candidates.items[next]);
        } else if (may_match(walk, loop) && before != NULL) {
            state_free(check, at);
            widen_here(walk, loop, before);
            wait_in(walk, loop, before);
            continue;
        } else {
            if (is_first && may_have_lost_loops(check) && !check->shuns_acceleration)
                check->has_accelerated |= accelerate_loop(check, at);
            wait_in(walk, loop, at);
        }
        if (before != NULL)
            state_free(check, before);
    }
    arriving->count = 0;
    followers_gather(check, ready, 1);
    for (uint32_t index = 0; index < ready->count; index++) {
        widen_here(walk, loop, ready->items[index]);
        wait_in(walk, loop, ready->items[index]);
    }
}

static void clear_frame(walk_schedule *walk, loop_frame *loop) {
    while (loop->waiting.keys.count > 0) {
        queue_pop_equal(walk->check, &loop->waiting, &walk->group);
        states_free(walk->check, &walk->group);
    }
    states_free(walk->check, &loop->returning);
    states_free(walk->check, &loop->exits);
    walk->check->result->calls.count = loop->calls;
    walk->check->result->indirect_calls.count = loop->indirect_calls;
    loop->trips = loop->heads = 0;
    loop->spent = 0;
    loop->weakened = loop->is_paced = false;
}

static void restart_frame(walk_schedule *walk, loop_frame *loop) {
    clear_frame(walk, loop);
    for (uint32_t index = 0; index < loop->entries.count; index++)
        VECTOR_PUSH(walk->check->memory, &loop->returning,
                    state_copy(walk->check, loop->entries.items[index]));
    start_trip(walk, loop, true);
}

static loop_frame *push_frame(walk_schedule *walk) {
    if (walk->depth == walk->frames.count)
        VECTOR_PUSH(walk->check->memory, &walk->frames, ARENA_NEW(walk->check->memory, loop_frame));
    return walk->frames.items[walk->depth++];
}

static void enter_loop(walk_schedule *walk) {
    checker *check = walk->check;
    loop_frame *loop = push_frame(walk);
    loop->calls = check->result->calls.count;
    loop->indirect_calls = check->result->indirect_calls.count;
    loop->head = walk->group.items[0]->sides[LEADER].position;
    loop->end = next_action(check, walk->group.items[0], LEADER)->loop_end;
    for (uint32_t index = 0; index < walk->group.count; index++)
        VECTOR_PUSH(check->memory, &loop->entries, walk->group.items[index]);
    restart_frame(walk, loop);
}

static void leave_loop(walk_schedule *walk) {
    loop_frame *loop = walk->frames.items[--walk->depth];
    states_free(walk->check, &loop->entries);
    for (uint32_t index = 0; index < loop->exits.count; index++) {
        state *at = loop->exits.items[index];
        while (is_own_head(loop, at->head))
            at->head = at->head->outer;
        at->extra_trips = 0;
        at->is_behind = false;
        walk_route(walk, at);
    }
    loop->exits.count = 0;
}

static bool starts_block(const checker *check, const state *at) {
    const program *code = check->programs[LEADER];
    return code->block_starts.items[next_action(check, at, LEADER)->block] ==
           at->sides[LEADER].position;
}

static void advance(walk_schedule *walk, loop_frame *loop) {
    checker *check = walk->check;
    queue_pop_equal(check, &loop->waiting, &walk->group);
    const state *first = walk->group.items[0];
    uint32_t position = first->sides[LEADER].position;
    if (next_action(check, first, LEADER)->loop_end != 0 &&
        (walk->depth == 1 || position != loop->head)) {
        enter_loop(walk);
        return;
    }
    bool may_merge = starts_block(check, first) && (walk->depth == 1 || position != loop->head) &&
                     !first->is_behind;
    bool is_unrolling = loop->trips > 1 && !is_own_head(loop, first->head);
    if (may_merge)
        followers_gather(check, &walk->group, is_unrolling ? 1 : check->apart_limit);
    for (uint32_t index = 0; index < walk->group.count; index++) {
        state *at = walk->group.items[index];
        /* The follower's loop has been rotated: its head comes some way into the leader's. */
        if (may_merge && may_match(walk, loop) && !is_own_head(loop, at->head) &&
            follower_advance(check, at, PASS_NOTHING) == STOP_LOOP)
            widen_here(walk, loop, at);
        lead_block(walk, at);
    }
}

/* A loop that ends after a trip or two often does so for reasons that take the solver's all. */
static void drop_impossible_trips(checker *check, state_vector *returning) {
    bool was_thorough = check->queries.thorough;
    check->queries.thorough = true;
    for (uint32_t index = returning->count; index-- > 0;) {
        const fact *latest = returning->items[index]->path;
        while (latest != NULL && latest->origin != FACT_LONE && latest->origin != FACT_BRANCH)
            latest = latest->parent;
        if (latest == NULL ||
            !query_proves(&check->queries, latest->parent, term_not(check->terms, latest->literal),
                          TERM_NONE, TERM_NONE, QUERY_REQUIRED))
            continue;
        state_free(check, returning->items[index]);
        returning->items[index] = returning->items[returning->count - 1];
        returning->count--;
    }
    check->queries.thorough = was_thorough;
}

static void next_trip(walk_schedule *walk, loop_frame *loop) {
    checker *check = walk->check;
    const state *first = loop->returning.items[0];
    bool has_chosen = loop->returning.count > 1 || first->path != loop->last_path;
    uint64_t values = 0;
    for (uint32_t variable = 0; variable < check->programs[LEADER]->variable_count; variable++)
        values = hash_mix(values, first->sides[LEADER].values[variable]);
    loop->trips += has_chosen || values == loop->last_values;
    if (!has_chosen && values != loop->last_values && walk->free_trips++ < FREE_TRIP_LIMIT)
        check->fuel += FREE_TRIP_FUEL;
    loop->last_values = values;
    loop->last_path = first->path;
    /* The follower may have peeled or rotated a loop, but has dropped one only if it has fewer. */
    bool may_unroll = check->unrolls || may_have_lost_loops(check);
    check->queries.has_unrolled |= may_unroll && loop->heads == 0 && loop->trips > PEELED_TRIPS;
    if (may_unroll && has_chosen && loop->heads == 0 && loop->trips == 2)
        drop_impossible_trips(check, &loop->returning);
    if (loop->trips <= (may_unroll ? TRIP_LIMIT : PEELED_TRIPS + loop->heads) &&
        loop->heads <= HEAD_LIMIT)
        start_trip(walk, loop, false);
    else if (loop->returning.count > 0)
        state_abandon(check, VECTOR_POP(&loop->returning), TERM_FALSE, UNMATCHED_LOOP);
}

static void unwind(walk_schedule *walk, uint32_t depth) {
    for (; walk->depth > depth; walk->depth--) {
        clear_frame(walk, top_frame(walk));
        states_free(walk->check, &top_frame(walk)->entries);
    }
    walk->check->stuck = false;
    if (depth > 1) {
        restart_frame(walk, top_frame(walk));
        return;
    }
    clear_frame(walk, top_frame(walk));
    wait_in(walk, top_frame(walk), state_initial(walk->check));
}

static bool recover(walk_schedule *walk) {
    uint32_t depth = walk->check->queries.budget > 0 ? remedy_apply(walk) : 0;
    if (depth > 0)
        unwind(walk, depth);
    return depth > 0;
}

static void advance_or_start_again(walk_schedule *walk, loop_frame *loop) {
    int64_t fuel = walk->check->fuel;
    advance(walk, loop);
    uint32_t depth = walk->check->stuck ? 0 : remedy_drift(walk, fuel - walk->check->fuel);
    if (depth > 0)
        unwind(walk, depth);
}

bool walk(checker *check) {
    walk_schedule walking = {.check = check};
    wait_in(&walking, push_frame(&walking), state_initial(check));
    for (;;) {
        if (check->stuck && !recover(&walking))
            return false;
        loop_frame *loop = top_frame(&walking);
        if (loop->waiting.keys.count > 0)
            advance_or_start_again(&walking, loop);
        else if (loop->weakened)
            restart_frame(&walking, loop);
        else if (loop->returning.count > 0)
            next_trip(&walking, loop);
        else if (walking.depth > 1)
            leave_loop(&walking);
        else
            return true;
    }
}
