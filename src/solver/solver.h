/* Decides whether a condition can hold, with Z3 under a budget that does not depend on the clock.
 *
 * Determinism. Z3's effort and its models depend on all that its context has seen. So a solver's
 * answers are a function of the queries since the last solver_reset, and of nothing before it.
 * Reset at the start of every unit of work that may be scheduled on any thread or skipped on a
 * cache hit: each function, and each cached search (before it, and after it too, hit or miss). A
 * reset is free; the next query that reaches Z3 pays a few milliseconds for a new context. The
 * numbering of terms matters as well, so a cached search should build its queries in a table of its
 * own. */
#ifndef SOLVER_SOLVER_H
#define SOLVER_SOLVER_H

#include "solver/simulation.h"

typedef enum { SOLVER_UNSATISFIABLE, SOLVER_SATISFIABLE, SOLVER_UNKNOWN } solver_answer;

/* Budgets are in Z3's `rlimit` units, of which it spends a few million a second. */
enum { SOLVER_BUDGET_SMALL = 50000, SOLVER_BUDGET_MEDIUM = 500000, SOLVER_BUDGET_LARGE = 10000000 };

typedef struct {
    uint64_t queries;  /* that reached Z3 */
    uint64_t unknowns; /* of those */
    uint64_t contexts;
    uint64_t effort; /* in budget units */
} solver_statistics;

/* One for each thread. A zeroed solver is ready, and costs nothing until a query reaches Z3. */
typedef struct solver {
    struct solver_context *context;
    arena scratch;
    solver_statistics statistics; /* kept across resets */
} solver;

/* Frees all that the solver holds, so call it at the end too. The solver stays usable. */
void solver_reset(solver *prover);

/* Can `condition` be true? Constants, conditions on a few bits and those that a quick simulation
 * satisfies are answered without Z3. On SOLVER_SATISFIABLE, `model` (if not NULL) is overwritten
 * with a value for each leaf of the condition; it grows in the table's arena. */
solver_answer solver_check(solver *prover, term_table *terms, term condition, uint32_t budget,
                           term_model *model);

/* The same, for a question that need not be answered: one whose circuit is too large for the budget
 * is kept from Z3, which bounds the memory that it takes. */
solver_answer solver_check_if_small(solver *prover, term_table *terms, term condition,
                                    uint32_t budget, term_model *model);

/* The same, but gives up where solver_check would turn to Z3. */
solver_answer solver_check_quickly(solver *prover, term_table *terms, term condition,
                                   uint32_t budget);

/* The same, with exactly so many steps for a decision diagram. Z3 is not asked. */
solver_answer solver_check_by_diagram(solver *prover, term_table *terms, term condition,
                                      uint64_t steps);

/* Whether `claim` is proved to hold wherever `assumption` does. */
bool solver_proves(solver *prover, term_table *terms, term assumption, term claim, uint32_t budget);

/* Z3's version, such as "4.8.12.0", for cache keys and --version. */
const char *solver_version(void);

#endif
