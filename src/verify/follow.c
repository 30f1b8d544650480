/* Moves the follower. It waits at its joins, so that states meet there before it goes on: both
 * sides then compute on merged values, and keep building the same terms. */
#include "verify/checker.h"

static bool starts_extra_trip(const state *at) {
    return at->extra_trips > 0 && !at->sides[FOLLOWER].released && at->head != NULL &&
           at->head->positions[FOLLOWER] == at->sides[FOLLOWER].position;
}

bool follower_waits_at_loop(const checker *check, const state *at) {
    return next_action(check, at, FOLLOWER)->loop_end != 0 && !at->sides[FOLLOWER].released &&
           !starts_extra_trip(at);
}

stop_kind follower_advance(checker *check, state *at, passage passing) {
    side *follower = &at->sides[FOLLOWER];
    for (;;) {
        const action *step = next_action(check, at, FOLLOWER);
        checker_spend(check, 1);
        if (starts_extra_trip(at)) {
            at->extra_trips--;
            follower->released = true;
        }
        if (passing < PASS_ALL && follower_waits_at_loop(check, at))
            return STOP_LOOP;
        if (passing < PASS_JOINS && step->is_join && !follower->released)
            return STOP_JOIN;
        if (step->kind < ACTION_JUMP)
            execute_plain(check, at, FOLLOWER);
        else if (step->kind == ACTION_WRITE)
            return STOP_WRITE;
        else if (step->kind >= ACTION_EVENT)
            return STOP_EVENT;
        else if (!take_plain_way(check, at, FOLLOWER))
            return STOP_CHOICE;
    }
}

/* A join is released by a merge; a loop head only by an invariant or by a deliberate step. */
static void release(const checker *check, state *at, passage passing) {
    if (passing >= PASS_ALL || next_action(check, at, FOLLOWER)->loop_end == 0)
        at->sides[FOLLOWER].released = true;
}

/* Those with more trips to make go first. */
static void enqueue(checker *check, state_queue *queue, state *at) {
    uint32_t trip = at->extra_trips * check->programs[FOLLOWER]->actions.count;
    queue_push(check, queue, at, INT32_MAX - trip + at->sides[FOLLOWER].position);
}

static void merge_queued(checker *check, state_queue *queue, uint32_t most, state_vector *out) {
    state_vector *same = &check->meeting;
    while (queue->keys.count > 0) {
        queue_pop_equal(check, queue, same);
        merge_states(check, same, most);
        for (uint32_t index = 0; index < same->count; index++)
            VECTOR_PUSH(check->memory, out, same->items[index]);
    }
}

static void free_queued(checker *check, state_queue *queue) {
    while (queue->keys.count > 0) {
        queue_pop_equal(check, queue, &check->meeting);
        states_free(check, &check->meeting);
    }
}

/* Whether it is at a branch of its last trip that goes round or out. */
static bool ends_extra_trips(const checker *check, const state *at) {
    const action *step = next_action(check, at, FOLLOWER);
    uint32_t head = at->head != NULL ? at->head->positions[FOLLOWER] : 0;
    uint32_t end = check->programs[FOLLOWER]->actions.items[head].loop_end;
    return at->extra_trips == 0 && step->kind == ACTION_BRANCH &&
           (step->operand <= head || step->operand >= end);
}

/* Moves a follower to its next stop, and queues what comes of it. Returns whether it split. */
static bool drain_step(checker *check, state *at, passage passing) {
    release(check, at, passing);
    stop_kind stop = follower_advance(check, at, PASS_NOTHING);
    if (stop == STOP_CHOICE && passing == PASS_TRIPS && ends_extra_trips(check, at)) {
        enqueue(check, follower_decide(check, at) ? &check->moving : &check->arrived, at);
        return false;
    }
    if (stop == STOP_CHOICE) {
        check->ways.count = 0;
        follower_choose(check, at, &check->ways);
        for (uint32_t index = 0; index < check->ways.count; index++)
            enqueue(check, &check->moving, check->ways.items[index]);
        return check->ways.count > 1;
    }
    bool writes = stop == STOP_WRITE && passing >= PASS_WRITES;
    if (writes && !skip_idle_write(check, at, FOLLOWER))
        write_alone(check, at, FOLLOWER);
    bool goes_on = writes || stop == STOP_JOIN || (stop == STOP_LOOP && passing >= PASS_ALL);
    enqueue(check, goes_on ? &check->moving : &check->arrived, at);
    return false;
}

bool follower_drain(checker *check, state *at, passage passing, uint32_t splits,
                    state_vector *out) {
    uint32_t made = 0;
    enqueue(check, &check->moving, at);
    while (check->moving.keys.count > 0 && made <= splits) {
        queue_pop_equal(check, &check->moving, &check->meeting);
        merge_states(check, &check->meeting,
                     check->unrolls || passing == PASS_TRIPS ? 1 : check->apart_limit);
        for (uint32_t index = 0; index < check->meeting.count; index++)
            made += drain_step(check, check->meeting.items[index], passing);
    }
    if (made > splits) {
        free_queued(check, &check->moving);
        free_queued(check, &check->arrived);
    }
    merge_queued(check, &check->arrived, passing == PASS_TRIPS ? 1 : check->apart_limit, out);
    return made <= splits;
}

/* Whether the leader's next branch is already decided, as it is where the optimizer threaded a
 * jump. The followers are then apart for a good reason. */
static bool leader_knows_its_way(checker *check, const state *at) {
    state *trial = state_copy(check, at);
    while (next_action(check, trial, LEADER)->kind < ACTION_JUMP) {
        execute_plain(check, trial, LEADER);
        checker_spend(check, 1);
    }
    action_kind kind = next_action(check, trial, LEADER)->kind;
    bool knows =
        (kind == ACTION_BRANCH || kind == ACTION_SWITCH) && take_plain_way(check, trial, LEADER);
    state_free(check, trial);
    return knows;
}

/* Returns whether the follower moved. */
static bool catch_up(checker *check, state *at) {
    uint32_t position = at->sides[FOLLOWER].position;
    release(check, at, PASS_JOINS);
    if (follower_advance(check, at, PASS_NOTHING) == STOP_CHOICE &&
        at->sides[FOLLOWER].position == position && !follower_decide(check, at))
        return false;
    return at->sides[FOLLOWER].position > position;
}

static void reach_own_join(checker *check, state *at) {
    while (follower_advance(check, at, PASS_NOTHING) == STOP_WRITE && has_pending_writes(at) &&
           !settle(check, at, QUERY_SYNTACTIC))
        write_alone(check, at, FOLLOWER);
}

void followers_gather(checker *check, state_vector *group, uint32_t most) {
    if (group->count < 2)
        return;
    state_queue *moving = &check->moving;
    state_queue *arrived = &check->arrived;
    bool apart = false;
    for (uint32_t index = 0; index < group->count; index++) {
        reach_own_join(check, group->items[index]);
        enqueue(check, moving, group->items[index]);
        apart |= group->items[index]->sides[FOLLOWER].position !=
                 group->items[0]->sides[FOLLOWER].position;
    }
    bool threaded = false;
    for (uint32_t index = 0; apart && !threaded && index < group->count; index++)
        threaded = leader_knows_its_way(check, group->items[index]);
    group->count = 0;
    while (!threaded && moving->keys.count > 0) {
        queue_pop_equal(check, moving, &check->meeting);
        state_vector *same = &check->meeting;
        bool meets = same->count > 1;
        bool is_behind = moving->keys.count > 0;
        merge_states(check, same, is_behind ? check->apart_limit : most);
        for (uint32_t index = 0; index < same->count; index++) {
            state *at = same->items[index];
            if (meets)
                release(check, at, PASS_JOINS);
            if (is_behind)
                enqueue(check, catch_up(check, at) ? moving : arrived, at);
            else
                VECTOR_PUSH(check->memory, group, at);
        }
    }
    merge_queued(check, threaded ? moving : arrived, most, group);
}
