/* Decides conditions with binary decision diagrams. Counting, scanning and comparing bits take them
 * milliseconds where they take Z3 minutes; products of two unknowns are beyond them. */
#ifndef SOLVER_DIAGRAM_H
#define SOLVER_DIAGRAM_H

#include "solver/solver.h"

typedef struct diagram diagram;

/* Remembers every term that it has translated, so related questions are cheap. It lasts until
 * `memory` is rewound, and takes at most about 100 bytes of it for each step. */
diagram *diagram_create(arena *memory, const term_table *terms);

/* Like solver_check. Takes the steps that it uses, of about 30 ns each, from `*budget`. The answer
 * depends only on the terms and on the earlier questions to this diagram. */
solver_answer diagram_check(diagram *decisions, term condition, uint64_t *budget,
                            term_model *model);

#endif
