/* What holds when a fragment is entered, as terms, and what follows from it. */
#ifndef DRIVE_ENTRY_STATE_H
#define DRIVE_ENTRY_STATE_H

#include "drive/fragment.h"
#include "drive/run.h"
#include "facts/facts.h"
#include "solver/diagram.h"

typedef struct {
    term value;    /* TERM_NONE unless it is an integer */
    term variable; /* what `value` is made from if nothing relates it to other inputs, or none */
    const graph_node *node;
} input_value;

/* Lives in the scratch arena. */
typedef struct {
    drive_tools *tools;
    term_table *terms;
    VECTOR(input_value) inputs; /* as the fragment's */
    term holds;                 /* a condition on their variables */
    simulation *lanes;
    diagram *decisions;
    uint64_t names;    /* of variables so far */
    uint32_t failures; /* questions that were too hard; after a few, only proofs are tried */
} entry_state;

/* Values that the inputs were computed from are added to the fragment's inputs. */
entry_state entry_state_at(const graph *function, const graph_facts *facts, fragment *part,
                           drive_tools *tools);
term entry_state_new_variable(entry_state *known, unsigned width);
/* Makes it hold on every trip of a loop, by forgetting the phis of its head. The inputs are copied
 * first, so a pointer to the old ones stays good. */
void entry_state_generalize(entry_state *known, const graph *function, const fragment *trip);

/* The inputs of one lane of the simulation. */
run_value *entry_state_sample(entry_state *known, unsigned lane);
/* The inputs with only the constants known. */
run_value *entry_state_constants(const entry_state *known);

typedef enum {
    PROOF_IN_PASSING, /* for a question that comes up often and whose answer saves little */
    PROOF_OF_BOUND,   /* for one that may end a loop */
    PROOF_IN_FULL,    /* for one that would remove it */
} proof_effort;

/* Can the condition be true on entry? A model becomes a lane of the simulation. */
solver_answer entry_state_check(entry_state *known, term condition, proof_effort effort);

/* Whether `claim` is proved to hold wherever `assumption` does. */
static inline bool entry_state_proves(entry_state *known, term assumption, term claim,
                                      proof_effort effort) {
    term refutation = term_and(known->terms, assumption, term_not(known->terms, claim));
    return entry_state_check(known, refutation, effort) == SOLVER_UNSATISFIABLE;
}

#endif
