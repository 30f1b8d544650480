/* The state of the search for one goal, shared by the files that make it up:
 *
 *   schedule.c   which candidates are tried next
 *   sketch.c     fills holes, top-down, with operations, bank entries and symbolic constants
 *   prune.c      rejects a sketch, and all that it could become, by dataflow facts
 *   forced.c     carries the goal's values back to a sketch's holes and constants
 *   constants.c  solves for symbolic constants
 *   match.c      takes a candidate that agrees with the samples to a proof or a counterexample
 */
#ifndef SYNTH_ENGINE_H
#define SYNTH_ENGINE_H

#include "facts/value.h"
#include "synth/bank.h"
#include "synth/proof.h"

typedef enum { PART_HOLE, PART_ENTRY, PART_CONSTANT, PART_OPERATION } part_kind;

typedef struct {
    uint8_t kind; /* a part_kind */
    uint8_t width;
    uint8_t parent, position; /* its place as an operand, unless it is the root */
    uint8_t weight;           /* of whatever fills a hole, with each symbolic constant a leaf */
    uint8_t constants;        /* how many of those it has */
    uint8_t operands[3];
    synth_operation operation;
    entry_id entry;
    uint64_t value; /* being tried for a constant */
} sketch_part;

enum { SKETCH_PARTS = 48, SKETCH_CONSTANTS = 4 };

/* A tree. The root is part 0, and operands come after their users. */
typedef struct {
    sketch_part parts[SKETCH_PARTS];
    uint32_t count;
    uint32_t weight;    /* once filled */
    uint32_t constants; /* once filled */
    uint32_t holes;     /* still open */
    uint32_t cycles;    /* so far */
    bool by_solver;     /* constants that inversion leaves open go to the solver */
    shelf_kind shelf;   /* from which its holes are filled, and with what kind of operation */
    bool shallow;       /* its symbolic constants are operands of the root */
} sketch;

typedef struct {
    arena *memory;
    arena *scratch; /* rewound by whoever uses it */
    const synth_problem *problem;
    synth_prover *prover;
    counters *counters;
    uint32_t pruners; /* the SYNTH_PRUNE_ methods in use */
    bool guessing;    /* the samples alone decide */

    synth_alphabet alphabet;
    sample_set samples;
    bank bank;
    uint32_t epoch;      /* how often a lane of the working samples has been replaced */
    uint64_t last_split; /* in ticks */

    /* What the pruners know of the goal. */
    uint8_t probes[LANE_COUNT]; /* the lanes that do not trap; the last to refute comes first */
    uint32_t probe_count;
    value_facts wanted[LANE_COUNT];
    uint64_t steady_bits;     /* demanded, and the same in all those lanes */
    uint64_t *required_bits;  /* by input */
    uint64_t required_inputs; /* as in bank_entry */
    uint32_t inputs_per_leaf; /* the most of those that one leaf reads */
    uint64_t *node_inputs;    /* by node, as in bank_entry */

    synth_result best;
    entry_id base;         /* the best program, or at first the problem's own; may be 0 */
    code_cost bound;       /* to beat */
    uint32_t free_uses;    /* leaves whose first use costs nothing */
    uint32_t weight_limit; /* no heavier sketch can beat the bound */
    uint32_t byte_room;    /* the same, with its constants at their real size */

    uint64_t ticks, stop_at;
    bool split;     /* the bank has new classes, which the current round may have missed */
    bool undecided; /* the current round has left a candidate neither proved nor refuted */
} engine;

static inline uint64_t engine_spent(const engine *search) {
    return search->ticks + search->bank.candidates + search->samples.source.steps / 2 +
           search->prover->ticks;
}

static inline bool engine_gives_up(const engine *search, const sketch *tree) {
    return tree->weight > search->weight_limit || engine_spent(search) >= search->stop_at;
}

/* schedule.c. Searches until the ticks are spent, or returns true once everything below the bound
 * is covered. */
bool schedule_run(engine *search, uint64_t ticks);

/* sketch.c. Tries everything that the sketch can become. */
void sketch_explore(engine *search, sketch *tree);
/* Whether a hole of this weight can take that many constants and a value that varies. */
bool sketch_hole_fits(uint32_t weight, uint32_t constants);
/* Makes part `index` a hole, or the constant that is all it could hold. */
void sketch_open(sketch *tree, uint32_t index, uint32_t weight, uint32_t constants);
/* Makes part `index` an operation, and returns the first of its new operands. */
uint32_t sketch_branch(sketch *tree, uint32_t index, const synth_operation *operation);
/* The first lane in which a sketch without holes is wrong, or LANE_COUNT. */
uint32_t sketch_first_failure(engine *search, const sketch *tree);

/* prune.c */
void prune_prepare(engine *search);
void prune_note_samples(engine *search);
bool prune_rejects(engine *search, const sketch *tree);
/* Moves a probe that has refuted something to the front. */
void prune_promote(engine *search, uint32_t probe);

/* forced.c. `facts` goes by part, and comes with what is known of each symbolic constant. It is
 * narrowed to what one lane forces on each part. Returns false if nothing is left. */
bool forced_narrow(engine *search, const sketch *tree, uint32_t lane, value_facts *facts);
/* The same for the first probes. */
bool forced_narrow_probes(engine *search, const sketch *tree, uint32_t count, value_facts *facts);
/* known_bits_transfer, but quick and rough for a shift by an unknown count, which is common here.
 */
known_bits forced_forward_bits(integer_operation operation, known_bits first, known_bits second);
/* Sets each symbolic constant's facts to the values that are small enough and of any use. */
void forced_start(const engine *search, const sketch *tree, value_facts *facts);

/* constants.c. For a sketch without holes that the pruners have let through. */
void constants_solve(engine *search, sketch *tree);

/* match.c */
typedef enum { MATCH_ACCEPTED, MATCH_TOO_DEAR, MATCH_LEARNED, MATCH_UNDECIDED } match_outcome;
void match_set_bound(engine *search, code_cost bound);
match_outcome match_entry(engine *search, entry_id entry);
match_outcome match_sketch(engine *search, const sketch *tree);

#endif
