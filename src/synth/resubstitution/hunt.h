/* The search for a cheaper expression in place of one node of a program, shared by:
 *
 *   program.c      which node is next, its target, and the divisors: the values to build on
 *   single.c       a divisor, or one operation on divisors and constants
 *   fit.c          the constant that makes an operation meet a target
 *   compound.c     more operations, by growing divisors and by peeling targets
 *   sets.c         tests of whether a value is in a set
 *   candidate.c    puts a match into the program, prices it and tests it
 */
#ifndef SYNTH_RESUBSTITUTION_HUNT_H
#define SYNTH_RESUBSTITUTION_HUNT_H

#include "support/counters.h"
#include "support/map.h"
#include "synth/resubstitution/target.h"

/* An expression. Those that are new last only as long as the call that makes them. */
typedef struct piece {
    integer_operation meaning;       /* of a new operation; always gives the result's width */
    const struct piece *operands[3]; /* NULL unless it is a new operation */
    synth_id node;                   /* in the problem or the program; 0 if it is new */
    bool is_constant;
    bool is_condition; /* it is a flag, or the program asks whether it is zero */
    int32_t weight;    /* no more than what one use of it would cost, in the objective's terms */
    uint64_t inputs;   /* bit i is set if it may read input i; the last bit stands for the rest */
    uint64_t bits;     /* of a constant */
    const lane_values *values; /* NULL for one that is only offered */
} piece;

/* The operations that are waiting for the expression being sought, from the innermost out. */
typedef struct frame {
    struct frame *outer; /* NULL for the node itself, which has no operation */
    piece operation;
    uint32_t position;
    int32_t spent;    /* the weight of this and all outer ones */
    uint64_t missing; /* inputs that the expression must read */
    /* For the first arm of a select whose second is still to be found: */
    const target *second_arm;
    uint32_t second_level;
    int32_t lightest; /* of the first arms so far */
} frame;

enum { MAX_DIVISORS = 20, STEPS_PER_TICK = 5 };

typedef struct {
    arena *memory, *scratch;
    const synth_problem *problem;
    sample_set *samples;
    counters *counters;
    bool is_wide, divides; /* the problem has such operations */
    int32_t cycle_weight;  /* a byte weighs 1 */
    int32_t operation_weight, fetch_weight;

    synth_result program;
    synth_id node;      /* that is to be replaced */
    synth_result best;  /* the program with the best replacement so far, if found */
    index_map unproved; /* the names of the steps that the solver gave up on */
    int32_t room;       /* the most that a better replacement weighs */
    const piece *divisors[MAX_DIVISORS]; /* the constants come last */
    uint32_t divisor_count, variable_count;
    int32_t shares[TRACKED_INPUTS + 1]; /* by input: the least that reading it adds */
    uint64_t shift_counts;              /* bit n is set if a shift by n is worth trying */

    uint64_t steps, step_limit;
    bool learned; /* the samples have changed, so every target and piece is out of date */
} hunt;

static inline uint32_t piece_width(const piece *own) {
    return own->meaning.result_width;
}

static inline bool hunt_stops(const hunt *search) {
    return search->learned || search->steps >= search->step_limit;
}

/* Whether an expression of this weight that reads these inputs could be of use. */
static inline bool hunt_admits(const hunt *search, const frame *around, int32_t weight,
                               uint64_t inputs) {
    return weight <= search->room - around->spent && (around->missing & ~inputs) == 0 &&
           !hunt_stops(search);
}

static inline int32_t hunt_weigh(const hunt *search, code_cost cost) {
    return (int32_t)cost.bytes + search->cycle_weight * (int32_t)cost.time;
}

/* Replacements of one node that lead to one cost are mostly one idea, and as hard to prove. */
static inline uint64_t hunt_step_name(const hunt *search, code_cost cost) {
    uint64_t from = hash_mix(search->node, (uint64_t)hunt_weigh(search, search->program.cost));
    return hash_mix(from, (uint64_t)hunt_weigh(search, cost));
}

static inline integer_operation binary_operation(integer_kind kind, uint32_t width) {
    return (integer_operation){(uint8_t)kind, (uint8_t)width,
                               (uint8_t)(integer_is_comparison(kind) ? 32 : width), 0};
}

/* candidate.c. A piece is evaluated into `values`, unless that is NULL. */
piece piece_constant(const hunt *search, uint32_t width, uint64_t bits, lane_values *values);
piece piece_operation(hunt *search, integer_operation meaning, const piece *first,
                      const piece *second, lane_values *values);
/* `operands` has NULL at `position`. */
frame frame_within(const hunt *search, frame *outer, integer_operation meaning, uint32_t position,
                   const piece *const operands[3]);
/* Takes an expression that meets the innermost target. */
void candidate_offer(hunt *search, frame *around, const piece *found);

/* single.c */
void single_solve(hunt *search, const target *wanted, frame *around);
/* Tries a unary operation on the piece, or one with a constant. */
void single_top(hunt *search, const target *wanted, frame *around, const piece *own);
/* Tries a binary operation on the two, in either order. */
void single_pair(hunt *search, const target *wanted, frame *around, const piece *first,
                 const piece *second);
/* The unary operations on a width that the problem allows. Returns their number. */
enum { MAX_UNARY = 8 };
uint32_t single_unary(const hunt *search, uint32_t width, integer_operation *operations);

/* fit.c */
void fit_constant(hunt *search, const target *wanted, frame *around);
void fit_operations(hunt *search, const target *wanted, frame *around, const piece *own);

/* compound.c. Tries expressions of about `level` new operations. */
void compound_solve(hunt *search, const target *wanted, frame *around, uint32_t level);

/* sets.c. For a target that is a flag. What one test leaves open is sought at `level`, unless that
 * is 0. */
void sets_solve(hunt *search, const target *wanted, frame *around, uint32_t level);

#endif
