/* Runs a fragment on concrete values, of which some may be unknown. */
#ifndef DRIVE_RUN_H
#define DRIVE_RUN_H

#include "drive/tools.h"

/* Larger callees are not followed. */
enum { RUN_CALLEE_BYTES = 1024 };

typedef struct {
    uint64_t bits;
    bool known;
} run_value;

typedef struct {
    uint64_t steps;    /* nodes in all */
    uint32_t unknowns; /* operations with an unknown result */
    uint32_t effects;  /* of those, the ones that may trap or touch any state */
    /* Whether a branch on an unknown value takes the way that stays in the fragment longest, rather
     * than ending the run. The results then mean nothing. */
    bool guesses;
} run_limits;

typedef enum {
    RUN_LEFT,      /* through a return */
    RUN_ENDED,     /* by a trap, a throw or a tail call */
    RUN_UNDECIDED, /* at a branch on an unknown value */
    RUN_TOO_LONG,
} run_ending;

typedef struct {
    run_ending ending;
    uint64_t steps;
    uint32_t unknowns, effects;
    uint32_t decided, guessed; /* branches */
    uint64_t path;             /* a hash of the ways that they went */
    node_id leave;             /* the return */
    run_value *results;        /* its operands, in the scratch arena */
} run_outcome;

/* Memory, globals and the results of imports are unknown. A call is followed if its arguments are
 * known and it then returns without an effect. Takes its steps from the budget. */
run_outcome run_graph(const graph *code, const run_value *inputs, run_limits limits,
                      drive_tools *tools);

/* Whether the run shows that the code always does nothing but return these known results. */
bool run_is_conclusive(const graph *code, const run_outcome *outcome);

/* The value of a constant of a scalar type; unknown for any other node. */
run_value run_constant(const graph_node *node);

#endif
