/* What holds when a fragment is entered, as terms, and what follows from it. */
#ifndef DRIVE_CONFIGURATION_H
#define DRIVE_CONFIGURATION_H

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
} configuration;

/* Values that the inputs were computed from are added to the fragment's inputs. */
configuration configuration_at(const graph *function, const graph_facts *facts, fragment *part,
                               drive_tools *tools);
term configuration_new_variable(configuration *known, unsigned width);
/* Makes it hold on every trip of a loop, by forgetting the phis of its head. The inputs are copied
 * first, so a pointer to the old ones stays good. */
void configuration_generalize(configuration *known, const graph *function, const fragment *trip);

/* The inputs of one lane of the simulation. */
run_value *configuration_sample(configuration *known, unsigned lane);
/* The inputs with only the constants known. */
run_value *configuration_constants(const configuration *known);

typedef enum {
    EFFORT_GLANCE, /* for a question that comes up often and whose answer saves little */
    EFFORT_BOUND,  /* for one that may end a loop */
    EFFORT_PROOF,  /* for one that would remove it */
} proof_effort;

/* Can the condition be true on entry? A model becomes a lane of the simulation. */
solver_answer configuration_check(configuration *known, term condition, proof_effort effort);

/* Whether `claim` is proved to hold wherever `assumption` does. */
static inline bool configuration_proves(configuration *known, term assumption, term claim,
                                        proof_effort effort) {
    term refutation = term_and(known->terms, assumption, term_not(known->terms, claim));
    return configuration_check(known, refutation, effort) == SOLVER_UNSATISFIABLE;
}

#endif
