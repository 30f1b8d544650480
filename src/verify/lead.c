/* Moves the leader, and at each of its writes, events and choices brings the follower to its own.
 */
#include "verify/walk.h"

enum { DRAIN_SPLITS = 400 }; /* how often the follower may split when it must reach an event */

static void wait_all(walk_schedule *walk, state_vector *states) {
    for (uint32_t index = 0; index < states->count; index++)
        wait_in(walk, top_frame(walk), states->items[index]);
}

static bool all_reach_writes(const checker *check, const state_vector *states) {
    for (uint32_t index = 0; index < states->count; index++)
        if (next_action(check, states->items[index], FOLLOWER)->kind != ACTION_WRITE)
            return false;
    return true;
}

/* A write of the follower's that lags behind is one that stands for some of the leader's. */
static bool write_in_step(checker *check, state *at, passage passing) {
    while (follower_advance(check, at, passing) == STOP_WRITE) {
        if (write_together(check, at, QUERY_OPTIONAL))
            return true;
        if (!follower_write_lags(check, at))
            return false;
        write_alone(check, at, FOLLOWER);
    }
    return false;
}

/* Returns the state that goes on, or NULL if others wait in its place. */
static state *lead_write(walk_schedule *walk, state *at) {
    checker *check = walk->check;
    if (write_in_step(check, at, PASS_NOTHING))
        return at;
    stop_kind stop = follower_advance(check, at, PASS_NOTHING);
    if (stop == STOP_JOIN) {
        state *ahead = state_copy(check, at);
        bool matched = write_in_step(check, ahead, PASS_JOINS);
        stop = matched ? stop : follower_advance(check, ahead, PASS_JOINS);
        state_free(check, matched ? at : ahead);
        if (matched)
            return ahead;
    }
    if (skip_idle_write(check, at, LEADER))
        return at;
    walk->ways.count = 0;
    if (stop == STOP_CHOICE && !check->has_guards &&
        follower_drain(check, state_copy(check, at), PASS_JOINS, NEAR_SPLITS, &walk->ways)) {
        if (all_reach_writes(check, &walk->ways)) {
            wait_all(walk, &walk->ways);
            state_free(check, at);
            return NULL;
        }
        states_free(check, &walk->ways);
    }
    write_alone(check, at, LEADER);
    while (follower_advance(check, at, PASS_NOTHING) == STOP_WRITE &&
           follower_write_lags(check, at)) {
        write_alone(check, at, FOLLOWER);
        settle(check, at, QUERY_OPTIONAL);
    }
    return at;
}

static state *lead_event(walk_schedule *walk, state *at) {
    checker *check = walk->check;
    if (follower_advance(check, at, PASS_JOINS) == STOP_EVENT)
        return meet(check, at) ? at : NULL;
    if (check->request->settings->traps_never_happen && !check->swapped &&
        next_action(check, at, LEADER)->kind == ACTION_TRAP) {
        state_free(check, at);
        return NULL;
    }
    walk->ways.count = 0;
    bool arrived =
        follower_drain(check, state_copy(check, at), check->unrolls ? PASS_ALL : PASS_WRITES,
                       DRAIN_SPLITS, &walk->ways);
    if (!arrived) {
        state_abandon(check, at, TERM_FALSE, UNMATCHED_LOOP);
        return NULL;
    }
    state_free(check, at);
    for (uint32_t index = 0; index < walk->ways.count; index++) {
        state *way = walk->ways.items[index];
        if (!follower_waits_at_loop(check, way) || check->unrolls)
            wait_in(walk, top_frame(walk), way);
        else
            state_abandon(check, way, TERM_FALSE, UNMATCHED_LOOP);
    }
    return NULL;
}

/* Vector code has no branches, so the follower has yet to take those of its trips. */
static bool let_follower_catch_up(walk_schedule *walk, state *at) {
    checker *check = walk->check;
    const action *step = next_action(check, at, LEADER);
    if (!at->is_behind || at->head == NULL || step->kind != ACTION_BRANCH ||
        step->operand != top_frame(walk)->head)
        return false;
    walk->ways.count = 0;
    bool arrived =
        follower_drain(check, state_copy(check, at), PASS_TRIPS, DRAIN_SPLITS, &walk->ways);
    for (uint32_t index = 0; index < walk->ways.count; index++) {
        walk->ways.items[index]->extra_trips = 0;
        walk->ways.items[index]->is_behind = false;
        cells_settle(check, at->head, walk->ways.items[index]);
    }
    wait_all(walk, &walk->ways);
    if (arrived)
        state_free(check, at);
    return arrived;
}

static void lead_choice(walk_schedule *walk, state *at) {
    if (exits_choose(walk, at) || let_follower_catch_up(walk, at))
        return;
    if (take_plain_way(walk->check, at, LEADER)) {
        walk_route(walk, at);
        return;
    }
    walk->ways.count = 0;
    leader_choose(walk->check, at, &walk->ways);
    for (uint32_t index = 0; index < walk->ways.count; index++)
        walk_route(walk, walk->ways.items[index]);
}

void lead_block(walk_schedule *walk, state *at) {
    checker *check = walk->check;
    uint32_t block = next_action(check, at, LEADER)->block;
    while (at != NULL) {
        const action *step = next_action(check, at, LEADER);
        checker_spend(check, 1);
        if (step->block != block) {
            walk_route(walk, at);
            return;
        }
        if (step->kind < ACTION_JUMP) {
            execute_plain(check, at, LEADER);
            if (check->has_guards && step->kind == ACTION_COMPUTE &&
                (step->opcode == OP_I32X4_EXTRACT_LANE || step->opcode == OP_I64X2_EXTRACT_LANE))
                carriers_recognize(check, at, step->slot);
        } else if (step->kind < ACTION_WRITE) {
            lead_choice(walk, at);
            return;
        } else {
            at = step->kind == ACTION_WRITE ? lead_write(walk, at) : lead_event(walk, at);
        }
    }
}
