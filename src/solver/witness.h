/* Looks for an input that makes a condition true, by local search. It finds in microseconds most of
 * the rare inputs that random ones miss, such as those that pass several equality tests. */
#ifndef SOLVER_WITNESS_H
#define SOLVER_WITNESS_H

#include "solver/term.h"

/* True only if such an input exists; false says nothing. Takes time in `moves` times the size of
 * the condition, and leaves `scratch` as it was. */
bool witness_exists(const term_table *terms, arena *scratch, term condition, uint32_t moves);

#endif
