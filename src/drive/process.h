/* Driving: runs a fragment on terms, and writes down what cannot be decided yet as a graph without
 * loops, the residue. Ways that meet are merged, so the process "tree" has shared subtrees. */
#ifndef DRIVE_PROCESS_H
#define DRIVE_PROCESS_H

#include "drive/path.h"

/* About one block of the residue. */
typedef struct {
    const path *way; /* that leads to it */
    block_id dominator;
    double frequency; /* an estimate, for each run of the fragment */
    uint32_t trip;    /* the jumps back so far, when it was made */
    uint32_t cuts;    /* branches in it that only the configuration decided */
    bool has_effects;
} process_state;

typedef struct {
    const path *way; /* NULL if the exit is never taken */
    block_id block;
    index_vector values; /* nodes of the residue */
} process_exit;

typedef struct {
    entry_state *known;
    path_table paths;
    graph *residue;               /* in the function's arena; not tidy */
    VECTOR(process_state) states; /* by block of the residue */
    index_vector terms;           /* by node of the residue; TERM_NONE unless an integer */
    VECTOR(process_exit) exits;   /* as the fragment's */
    uint32_t trips;               /* how often any loop's head was entered */
    double steps;                 /* the instructions that the fragment runs, on average */
    bool has_effects;
} process;

/* Returns NULL unless every way through the fragment is proved to end within `step_limit` nodes. */
process *process_drive(const fragment *part, entry_state *known, uint64_t step_limit);
/* The same for several runs in a row of a fragment that is one trip of a loop. */
process *process_drive_trips(const fragment *part, entry_state *known, uint64_t step_limit,
                             uint32_t trips);

/* A tidy copy of the residue. */
graph *process_compress(const process *tree);
/* The instructions that such a copy runs, on average. */
double process_residue_steps(const process *tree, const graph *compressed);

/* A new block of the residue, laid out last. */
block_id process_new_state(process *tree, process_state state);

#endif
