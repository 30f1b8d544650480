/* Random terms, for property tests. */
#ifndef TERMS_H
#define TERMS_H

#include "solver/simulation.h"
#include "testing.h"

enum { TERM_POOL_SIZE = 48 };

/* A term, with the value in each lane that its operations give when nothing is rewritten. */
typedef struct {
    term built;
    uint64_t expected[SIMULATION_LANES];
} term_sample;

typedef struct {
    test_random random;
    term_table *terms;
    simulation *lanes;
    term_sample items[TERM_POOL_SIZE];
    unsigned count;
} term_pool;

/* Makes a new table of terms of two widths, and of conditions. Fails the test if normalizing one
 * changes its value. */
void term_pool_fill(term_pool *make, arena *memory, unsigned wide, unsigned narrow);

#endif
