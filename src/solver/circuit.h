/* How large a query is once its words are broken into bits. Not for use outside this folder. */
#ifndef SOLVER_CIRCUIT_H
#define SOLVER_CIRCUIT_H

#include "solver/term.h"

/* The one-bit adders and other gates for the terms of `order`, a list from term_collect. */
uint64_t circuit_size(const term_table *terms, const index_vector *order);

#endif
