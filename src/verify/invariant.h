/* What is guessed about the variables at a loop head. A member is a variable of either side: the
 * leader's are numbered first, then the follower's. */
#ifndef VERIFY_INVARIANT_H
#define VERIFY_INVARIANT_H

#include "verify/checker.h"

typedef enum { CHANGE_NONE, CHANGE_BY_STEP, CHANGE_AT_PLACES, CHANGE_ANY } change_kind;

/* That one of the follower's variables is a lane of one of the leader's, or a fold of its lanes. */
typedef struct {
    enum { CARRIER_UNKNOWN, CARRIER_CLAIMED, CARRIER_REFUTED } status;
    uint32_t vector; /* a member */
    bool is_fold;
    uint8_t fold; /* a fold_kind */
    uint8_t lane;
} carrier;

typedef struct memory_cell {
    location place;
    uint32_t site; /* the offset of its first access, which names it from walk to walk */
    bool is_written;
    change_kind change;
    uint32_t member;   /* of the leader's, that it is claimed to equal; or NO_MEMBER */
    uint64_t step;     /* for CHANGE_BY_STEP */
    term entry, value; /* on entry and at the head */
} memory_cell;

typedef struct {
    change_kind change;
    bool may_change; /* the loop assigns it */
    bool was_fixed;  /* it has had its chance as CHANGE_NONE */
    uint32_t group;  /* variables of different groups are never in one class */
    uint32_t losses; /* how often `unsteady` has grown */
    uint64_t step;
    int64_t stride;    /* what a trip seems to add to it */
    uint64_t unsteady; /* bits that have been seen to change */
    carrier carried;
} guess;

#define NO_MEMBER UINT32_MAX

/* The first four keep `member` on one side of a limit: `constant` plus, unless it is NO_MEMBER, the
 * value with which `other` entered. The next two are about its distance from that value. The rest
 * tie it to the present value of `other`. */
typedef enum {
    AT_LEAST_UNSIGNED,
    AT_MOST_UNSIGNED,
    AT_LEAST_SIGNED,
    AT_MOST_SIGNED,
    WITHIN,   /* the arc from `constant` to `second` */
    HAS_BITS, /* of those in `constant`, just the ones in `second` are set */
    SAME_TRUTH,
    SAME_BITS,      /* those of `constant` */
    SAME_DISTANCE,  /* from `constant` times that value, as on entry */
    BELOW_UNSIGNED, /* or equal too, if `constant` is 1 */
    BELOW_SIGNED,
} bound_kind;

typedef struct {
    bound_kind kind;
    uint32_t member, other;
    uint64_t constant, second;
    bool refuted;
} bound;

/* The places that a loop is claimed to write, of the memories or of the globals. */
typedef struct {
    term entry; /* the version that they were found for */
    VECTOR(location) places;
    uint32_t rounds;
    bool has_grown;
} footprint;

/* Kept for a pair of positions throughout an attempt, so that nested loops are learnt once. */
typedef struct invariant {
    guess *guesses; /* the leader's variables, then the follower's */
    uint32_t groups;
    bool is_rich;
    uint32_t extra_trips; /* that the follower makes for each of the leader's */
    bool is_vectorized;   /* the leader's loop is a vector loop for the follower's */
    bool searches;        /* and it makes a bitmask */
    bool follower_stores;
    index_vector vectors;    /* that it carries */
    index_map refuted_cells; /* by their sites */
    index_vector live;
    uint32_t loops[2]; /* the head of each side's loop */
    VECTOR(bound) bounds;
    footprint footprints[2];
} invariant;

static inline unsigned side_of(const checker *check, uint32_t member) {
    return member >= check->programs[LEADER]->variable_count;
}

static inline uint32_t variable_of(const checker *check, uint32_t member) {
    return member - side_of(check, member) * check->programs[LEADER]->variable_count;
}

static inline term *value_of(const checker *check, const state *at, uint32_t member) {
    return &at->sides[side_of(check, member)].values[variable_of(check, member)];
}

static inline uint32_t member_count(const checker *check) {
    return check->programs[LEADER]->variable_count + check->programs[FOLLOWER]->variable_count;
}

/* A new unknown, that a failed proof can trace back to the loop. */
term loop_unknown(checker *check, uint32_t loop, unsigned width);

/* ---- footprint.c ---- */

term footprint_widen(checker *check, loop_head *head, uint32_t variable);
/* Whether `version` differs from the head's only at the claimed places. If not, claims more. */
bool footprint_check(checker *check, const loop_head *head, term version, uint32_t variable);

/* ---- carriers.c ---- */

/* Lists the carried vectors, and makes first guesses about them and the follower's accumulators. */
void carriers_find(checker *check, const state *at, invariant *known);
/* A member in terms of its widened vector, if that is claimed and holds on entry; or TERM_NONE. */
term carriers_widen(checker *check, loop_head *head, state *at, uint32_t member);
/* Whether the claims hold again, and there are no new ones to try. */
bool carriers_check(checker *check, const loop_head *head, state *at);

/* ---- cells.c ---- */

/* Finds the cells for a state that has just been widened, and assumes what they hold. */
void cells_assume(checker *check, loop_head *head, state *at);

/* ---- pace.c ---- */

/* Whether an action is outside the loop at `head`, or in a block that leaves it. */
bool pace_is_off_trip(const program *code, uint32_t head, const action *step);
void pace_guess_strides(checker *check, invariant *known, unsigned which);
/* Sets the extra trips, from the strides of both sides. */
void pace_guess(checker *check, const state *at, invariant *known);

/* Notes what kind of vector loop the leader's is, if any. */
void pace_classify(const checker *check, invariant *known);
/* For a state that has just been widened, cells and all. */
void pace_bound_trips(checker *check, const loop_head *head, state *at);
/* Claims that every counter is a multiple of the number of trips away from where it entered, so
 * that the guards of a vector loop speak of it. */
void pace_count_trips(checker *check, const state *at, invariant *known);

/* ---- bounds.c ---- */

void bounds_take_hints(checker *check, const state *at, invariant *known);
void bounds_propose(checker *check, const state *at, invariant *known);
/* That an index passes a bounds check in the loop, which the optimizer may have seen too. */
void bounds_propose_checked(checker *check, const state *at, invariant *known);
/* That a counter of the leader's stays between where it entered and zero. */
void bounds_propose_countdown(checker *check, invariant *known, uint32_t member);
/* What lets the follower make its extra trips: each counter is far from its limit. */
void bounds_propose_distances(checker *check, const state *at, invariant *known);
/* Adds to the path the bounds that hold on entry, about the widened values. */
void bounds_assume(checker *check, loop_head *head, state *at);
/* Whether they all hold again. Those that do not are dropped. */
bool bounds_check(checker *check, const loop_head *head, state *at);

#endif
