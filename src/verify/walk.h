/* What the files that walk the two functions share: the states that wait, loop by loop. */
#ifndef VERIFY_WALK_H
#define VERIFY_WALK_H

#include "verify/checker.h"

/* How often the follower may split when it looks for a loop or a store. */
enum { NEAR_SPLITS = 8 };
enum { UNROLL_NOW = 1, UNROLL_FAILED };

#define UNMATCHED_LOOP "a loop has no counterpart and no known bound"

typedef struct {
    uint32_t head, end;   /* positions of the leader's */
    state_vector entries; /* kept for walking it again */
    state_queue waiting;
    state_vector returning; /* to its head, with no invariant to admit them */
    state_vector exits;
    uint32_t trips, heads;
    const fact *last_path;
    uint64_t last_values;           /* a hash, to tell a loop that stands still */
    uint32_t calls, indirect_calls; /* how many had been assumed on entry */
    int64_t spent;                  /* fuel, in this walk and outside the loops that it matched */
    bool weakened;
    bool is_paced; /* the follower makes several trips for each of the leader's */
} loop_frame;

typedef struct {
    checker *check;
    VECTOR(loop_frame *) frames; /* those from `depth` on are spare */
    uint32_t depth;
    index_map unrolled; /* by the head of a loop */
    uint32_t free_trips;
    state_vector group, ways, candidates;
} walk_schedule;

static inline loop_frame *top_frame(const walk_schedule *walk) {
    return walk->frames.items[walk->depth - 1];
}

static inline void wait_in(walk_schedule *walk, loop_frame *loop, state *at) {
    queue_push(walk->check, &loop->waiting, at, at->sides[LEADER].position);
}

static inline bool may_have_lost_loops(const checker *check) {
    return !check->request->is_local &&
           check->programs[LEADER]->loop_count > check->programs[FOLLOWER]->loop_count;
}

static inline bool may_match(const walk_schedule *walk, const loop_frame *loop) {
    return walk->depth > 1 && !walk->check->unrolls &&
           map_get(&walk->unrolled, loop->head) != UNROLL_NOW;
}

/* Takes over a state whose leader has just moved to the start of a block. */
void walk_route(walk_schedule *walk, state *at);

/* ---- lead.c ---- */

/* Takes over a state, and runs its leader to the end of its block. */
void lead_block(walk_schedule *walk, state *at);

/* ---- exits.c ---- */

/* Takes over a state at a branch of the leader's, if the follower is to wait for its outcome. */
bool exits_choose(walk_schedule *walk, state *at);

/* ---- remedy.c ---- */

/* The walk is stuck. Applies the next remedy, and returns the depth of the frame to walk again, or
 * 0 if none is left. */
uint32_t remedy_apply(walk_schedule *walk);
/* Notes what a move has cost. Returns the depth of a frame to walk again, as above, if the sides
 * seem to have drifted apart in it. */
uint32_t remedy_drift(walk_schedule *walk, int64_t spent);

#endif
