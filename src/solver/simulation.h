/* Runs terms on many inputs at once. A value that varies is no constant and two that differ are not
 * equal, so the solver need only see the claims that survive. Simulation never proves anything. */
#ifndef SOLVER_SIMULATION_H
#define SOLVER_SIMULATION_H

#include "solver/term.h"

enum { SIMULATION_LANES = 64 };

typedef struct {
    term leaf; /* a variable or an application */
    uint64_t value;
} term_binding;

/* Values for leaves, in ascending order of `leaf`. */
typedef VECTOR(term_binding) term_model;

typedef struct simulation simulation;

/* Each variable starts with a mixture of corner cases, small numbers and noise that depends only on
 * `seed` and on its name and width. An uninterpreted function is a hash of its operands. Terms that
 * are made later can be simulated too. Takes 512 bytes of `memory` for each term evaluated. */
simulation *simulation_create(arena *memory, const term_table *terms, uint64_t seed);

/* The term's value in each lane. Remembered, so that asking again is free until an input changes.
 */
const uint64_t *simulation_values(simulation *lanes, term value);

/* Bit N is set if the term is not zero in lane N. */
uint64_t simulation_truth(simulation *lanes, term condition);

/* Gives a variable a value in one lane. */
void simulation_set(simulation *lanes, term variable, unsigned lane, uint64_t value);

/* Makes a model the input of one lane, going round from the last lane down, and returns that lane.
 * Only variables are taken from it: uninterpreted functions stay as they were. */
unsigned simulation_adopt(simulation *lanes, const term_model *model);

/* A leaf's value in a model, or 0. */
uint64_t term_bound_value(const term_model *model, term leaf);

/* A term's value on one input. A leaf that the model does not bind is 0. */
uint64_t term_evaluate(const term_table *terms, const term_model *model, term value);

#endif
