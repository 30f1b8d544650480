/* The state of one attempt to prove two functions equal, and the steps that it is made of.
 *
 * The functions run side by side on shared unknowns. The leader decides where to go, and the
 * follower is moved only as far as it has to be. A `state` stands for all the runs that satisfy its
 * path. Every step keeps every run in some state, until the two sides are shown to end alike in it.
 * Which side moves when, and which states merge, is a matter of speed and never of soundness. */
#ifndef VERIFY_CHECKER_H
#define VERIFY_CHECKER_H

#include "verify/cases.h"
#include "verify/prove.h"
#include "verify/renaming.h"

enum { LEADER, FOLLOWER };

/* How many states may stay apart at one pair of positions: at first, and when that has failed. */
enum { APART_LIMIT = 16, WIDE_APART_LIMIT = 300 };

/* A condition under which one side has trapped, that is not yet known to hold of the other too.
 * The side runs on meanwhile; what it computes in such a run is meaningless and harmless. */
typedef struct pending_trap {
    const struct pending_trap *earlier;
    term condition;
    extent reach; /* if the condition is that this is out of bounds */
} pending_trap;

typedef VECTOR(const pending_trap *) trap_vector;

/* A write by one side that the other has not matched. */
typedef struct pending_write {
    const struct pending_write *earlier;
    location place;
    term value;
    term happens;   /* no trap came first */
    uint32_t count; /* with the earlier ones */
} pending_write;

typedef struct {
    uint32_t position;
    bool released;   /* may go past the join or loop head at its position */
    bool has_looped; /* since the two sides last gave other threads a turn together */
    term *values;    /* by variable; TERM_NONE where dead */
    const pending_trap *traps;
    const pending_write *writes;
} side;

typedef struct loop_head loop_head;

typedef struct {
    side sides[2];
    const fact *path;
    term agreed[2];        /* while writes are pending, the memory and globals before them */
    const loop_head *head; /* the innermost one that all its runs have passed */
    uint32_t extra_trips;  /* how often the follower is yet to go past that head without waiting */
    bool is_behind;        /* the follower has yet to catch up with a vector trip from there */
} state;

typedef VECTOR(state *) state_vector;

/* States by a position, the lowest first and otherwise in the order of their arrival. */
typedef struct {
    key_heap keys;
    state_vector states;
} state_queue;

typedef struct {
    arena *memory;
    term_table *terms;
    const proof_request *request;
    program *programs[2];
    index_renaming renamings[2];
    bool swapped; /* the leader is the second function */

    hint_vector hints; /* about the leader */
    bool has_guards;   /* the leader has vector code for scalar code of the follower's */
    bool unrolls;      /* every loop, on both sides */
    path_index paths;
    storage model;
    query_context queries;
    int64_t fuel;
    state_vector spare;
    state_queue moving, arrived; /* room for moving followers */
    state_vector meeting, ways;
    uint64_t *live[2];       /* room for a set of each side's variables */
    trap_vector traps[2];    /* room for each side's pending traps */
    index_vector changed[2]; /* room for the variables that a merge changes */
    term unproved;           /* what the last failure to settle needed */
    index_map rich_loops;    /* the heads of the leader's loops that get every kind of invariant */
    index_map unknown_loops; /* for an unknown made at a loop head, that head plus one */
    index_map entries;       /* for such an unknown, the value with which its variable entered */
    index_map unaligned;     /* by a join and two variables, how often they were not proved equal */
    index_map invariant_places;
    VECTOR(struct invariant *) invariants;
    uint32_t apart_limit;
    bool was_crowded; /* states were merged because of that limit */
    bool has_accelerated, shuns_acceleration;
    bool stuck;
    proof_result *result;
    const fact *suspect_path; /* where it got stuck, and what it needed there */
    term suspect_claim;
} checker;

static inline const action *next_action(const checker *check, const state *at, unsigned which) {
    return &check->programs[which]->actions.items[at->sides[which].position];
}

/* The side that runs the first or the second function, and the other way round. */
static inline unsigned side_running(const checker *check, unsigned function) {
    return function ^ check->swapped;
}

static inline bool has_pending_writes(const state *at) {
    return at->sides[LEADER].writes != NULL || at->sides[FOLLOWER].writes != NULL;
}

/* ---- state.c ---- */

void checker_spend(checker *check, uint64_t fuel);
state *state_initial(checker *check);
state *state_copy(checker *check, const state *original);
void state_free(checker *check, state *finished);
void states_free(checker *check, state_vector *finished);
void state_move(state *at, unsigned which, uint32_t position);
term state_read(checker *check, const state *at, unsigned which, uint32_t variable);

/* From here on the follower uses the leader's term, so that what they compute stays one term. */
void state_remember_equal(checker *check, state *at, term leading, term following);
/* Proves a value of the leader's equal to one of the follower's, and remembers it. */
bool state_unify(checker *check, state *at, term leading, term following, query_effort effort);
/* TERM_TRUE or TERM_FALSE if that is proved of the condition; otherwise an equal condition. */
term state_decide(checker *check, state *at, term condition, query_effort effort);

/* Whether the solver shows that no run takes the path, by doubting its latest lone branches. */
bool path_is_refuted(checker *check, const fact *path);
/* Frees a state in which `claim` is needed and unproved. Unless no run is in it, we are stuck. */
void state_abandon(checker *check, state *at, term claim, const char *reason);
/* Like state_unify, for values that must be equal. If it returns false, the state is abandoned. */
bool state_require_equal(checker *check, state *at, term leading, term following,
                         const char *reason);
/* What the path and the term's operands allow it to be. */
interval state_range(checker *check, const state *at, term value);

void queue_push(checker *check, state_queue *queue, state *at, uint32_t position);
/* Overwrites `out` with all the states at the lowest position. */
void queue_pop_equal(checker *check, state_queue *queue, state_vector *out);

/* ---- execute.c ---- */

typedef struct {
    location places[2]; /* a vector takes two */
    term values[2];
    unsigned count;
    extent reach;
} write_plan;

/* Executes a copy, a computation or the like, and moves on. */
void execute_plain(checker *check, state *at, unsigned which);
write_plan plan_write(checker *check, state *at, unsigned which);
/* The condition under which the branch at the side's position is taken. */
term branch_condition(checker *check, const state *at, unsigned which);
/* Of a mutable global, by its index in the first module. */
location global_location(const checker *check, uint32_t index);
/* An immediate with its indices as the first module numbers them, and without an alignment. */
wasm_immediate shared_immediate(const checker *check, unsigned which, const action *source);

/* ---- traps.c ---- */

void raise_trap(checker *check, state *at, unsigned which, term condition, extent reach);
void raise_access(checker *check, state *at, unsigned which, extent reach);
/* For any use of a memory that does not go through raise_access. */
void doubt_shared_memory(checker *check, state *at, unsigned which, uint32_t memory);

/* ---- settle.c ---- */

/* Shows that the sides have trapped in the same runs and written the same, and drops those runs. */
bool settle(checker *check, state *at, query_effort effort);

term any_trap(checker *check, const pending_trap *newest);

/* ---- writes.c ---- */

void add_pending_write(checker *check, side *writer, location place, term value, term happens);
/* Executes the write at a side's position, on that side alone. */
void write_alone(checker *check, state *at, unsigned which);
/* If both sides are at writes that are plainly the same, or soon proved so, executes both. */
bool write_together(checker *check, state *at, query_effort effort);
/* Whether the follower's next write is to a place that the leader has written more often. */
bool follower_write_lags(checker *check, state *at);
/* Executes the write at a side's position if it plainly changes nothing. */
bool skip_idle_write(checker *check, state *at, unsigned which);

/* ---- guards.c ---- */

/* Adds what the facts since `earlier` say of the size of the memory. */
const fact *guards_deduce(checker *check, const fact *path, const fact *earlier);
/* Whether a claim about counters holds in a vector loop. */
bool guards_prove(checker *check, const state *at, term claim);
/* If the guards show that an access does not trap, adds that to the path. */
bool guards_rule_out(checker *check, state *at, unsigned which, term trap, extent reach);
/* Notes an access of the leader's, so that one question can settle many about its array. */
void guards_note_access(checker *check, const state *at, unsigned which, location place);
bool guards_are_apart(checker *check, const state *at, location first, location second);
/* Whether `version` comes of `start` by stores that leave a place alone. */
bool guards_keep(checker *check, const state *at, term start, term version, location place);
/* A side's load, past those of its pending stores that the guards keep away. */
term guards_load(checker *check, const state *at, unsigned which, location from);

/* ---- events.c ---- */

/* Both sides are at an event or an exit. Returns true if the state goes on; else it is gone. */
bool meet(checker *check, state *at);

/* ---- calls.c ---- */

/* Whether both sides are at direct calls of functions that a proof of their own can relate. */
bool calls_may_pair(const checker *check, const state *at);
/* Each notes what the calls at both sides assume of their callees, or abandons the state and
 * returns false. The first is for calls that may pair, and gives their contract. The second is for
 * two indirect calls of one type, with the same operands. */
bool calls_assume_contract(checker *check, state *at, const call_contract **contract);
bool calls_assume_targets(checker *check, state *at);

/* ---- targets.c ---- */

/* For a side that is at an indirect call: raises its trap, if the table tells when that is. Returns
 * the function that it calls in all other runs, or WASM_NO_INDEX if there is no such one. */
uint32_t resolve_indirect_call(checker *check, state *at, unsigned which);

/* ---- merge.c ---- */

/* Merges states that are at the same two positions. Up to `most` may stay apart while the sides are
 * out of step, since their terms are then easier to match one path at a time. */
void merge_states(checker *check, state_vector *group, uint32_t most);

/* ---- follow.c ---- */

/* What the follower may go past. Each includes those before it; PASS_ALL adds loop heads.
 * PASS_TRIPS is for catching up with a trip of a vector loop, and stops where that ends. */
typedef enum { PASS_NOTHING, PASS_JOINS, PASS_WRITES, PASS_TRIPS, PASS_ALL } passage;

typedef enum { STOP_JOIN, STOP_LOOP, STOP_CHOICE, STOP_WRITE, STOP_EVENT } stop_kind;

bool follower_waits_at_loop(const checker *check, const state *at);
/* Moves the follower for as long as its way is plain and `passing` allows. */
stop_kind follower_advance(checker *check, state *at, passage passing);
/* Moves it on through choices too, splitting the state at most `splits` times. Takes over `at`,
 * and appends the resulting states to `out` or, on failure, frees them. */
bool follower_drain(checker *check, state *at, passage passing, uint32_t splits, state_vector *out);
/* Lets the followers of states at one position of the leader catch up with each other, and merges
 * those that meet. */
void followers_gather(checker *check, state_vector *group, uint32_t most);

/* ---- choose.c ---- */

/* Takes a jump, or a branch or switch if the path plainly says which way it goes. */
bool take_plain_way(checker *check, state *at, unsigned which);
/* Takes the follower's branch if the solver can tell which way it goes. */
bool follower_decide(checker *check, state *at);
/* Each takes over a state at a branch or switch of one side, and appends a state for each way. */
void leader_choose(checker *check, state *at, state_vector *out);
void follower_choose(checker *check, state *at, state_vector *out);

/* ---- invariant.c ---- */

typedef VECTOR(struct memory_cell) cell_vector;
typedef VECTOR(location) location_vector;

/* A pair of positions where a state was widened to stand for every later arrival. */
struct loop_head {
    const loop_head *outer;
    uint32_t depth;
    uint32_t loop; /* the head of the leader's loop that it belongs to */
    uint32_t positions[2];
    struct invariant *invariant;
    term *entry, *widened;     /* the leader's variables, then the follower's */
    uint8_t *changes;          /* for each, what was claimed of it */
    uint32_t *representatives; /* for each, the first variable that is claimed equal to it */
    uint64_t *steady;          /* for each, the bits that are claimed to stay as they entered */
    const location *places[2]; /* the footprints, as they were assumed */
    uint32_t place_counts[2];
    uint32_t bound_count;
    bool *bounded;        /* for each of the invariant's bounds, whether it was assumed */
    term counters[2];     /* the number of trips so far, in 32 and in 64 bits */
    index_vector carried; /* the follower's members that were assumed to be in vectors */
    cell_vector cells;
    location_vector *streams; /* in a vector loop, what the leader has touched of each array */
};

/* The state must be settled. `loop` is the head of the loop that the leader is in. */
void head_enter(checker *check, state *at, uint32_t loop);
/* Whether the invariant holds of a settled state that has come round. If not, it is weakened. */
bool head_admits(checker *check, const loop_head *head, state *at);

/* ---- carriers.c ---- */

/* If a lane that the leader has just extracted is an accumulator of the follower's, folded in
 * another order, gives it that term. */
void carriers_recognize(checker *check, state *at, uint32_t slot);

/* ---- cells.c ---- */

/* What the innermost head says is at a place, or TERM_NONE. */
term cells_load(checker *check, const state *at, term version, location from);
/* Settles all but the head's written cells, for each of which one write stays pending. */
bool cells_settle(checker *check, const loop_head *head, state *at);
/* Settles a state that has come round, which is then good only for head_admits. Sets `*weakened` if
 * it refutes a claim about a cell. */
bool cells_close(checker *check, const loop_head *head, state *at, bool *weakened);

/* ---- acceleration.c ---- */

/* Takes a leader that is at the head of a loop to the start of its last trip, if it can. */
bool accelerate_loop(checker *check, state *at);

/* ---- walk.c ---- */

/* Follows every run to its end. Returns false if it got stuck. */
bool walk(checker *check);

#endif
