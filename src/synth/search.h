/* Finding and proving results. Everything here is a pure function of its arguments: not of the
 * thread, nor of what was solved before. */
#ifndef SYNTH_SEARCH_H
#define SYNTH_SEARCH_H

#include "support/counters.h"
#include "support/settings.h"
#include "synth/problem.h"

struct solver;

/* The ways of rejecting a candidate without the solver, as a mask. */
enum {
    SYNTH_PRUNE_KNOWN_BITS = 1 << 0,
    SYNTH_PRUNE_RANGES = 1 << 1,
    SYNTH_PRUNE_BIVALENT_BITS = 1 << 2,
    SYNTH_PRUNE_REQUIRED_BITS = 1 << 3,
    SYNTH_PRUNE_FORCED_BITS = 1 << 4,
    SYNTH_PRUNE_ALL = (1 << 5) - 1,
    /* No method: i64 operations and divisions in a problem that has none, given a large budget. */
    SYNTH_FOREIGN_OPERATIONS = 1 << 5,
    /* No methods either, but the two searches. The first has the ticks that the second leaves. */
    SYNTH_ENUMERATION = 1 << 6,
    SYNTH_RESUBSTITUTION = 1 << 7,
    SYNTH_SLOW_PROOFS = 1 << 8, /* by Z3, of the steps of resubstitution */
    SYNTH_EVERYTHING = (1 << 9) - 1,
};

typedef struct {
    uint64_t ticks;    /* of search; one is about what a concrete candidate takes, some 50 ns */
    uint32_t disabled; /* a mask of the above: what to do without */
} synth_budget;

/* That many ticks as --effort scales them, without the methods that the user has turned off. */
synth_budget synth_budget_for(const settings *chosen, uint64_t ticks);

/* What a search borrows from its thread. */
typedef struct {
    arena *memory;         /* takes the result; working memory is given back */
    struct solver *solver; /* only its statistics are added to; may be NULL */
    counters *counters;
} synth_tools;

/* The cheapest proved program found within the budget. */
synth_result synth_search(const synth_tools *tools, const synth_problem *problem,
                          synth_budget budget);

/* Like synth_search, but the result only agrees with the problem on samples: THE CALLER MUST PROVE
 * IT. The solver is not used, and the problem may be large. `examples` are inputs to add to the
 * samples, such as counterexamples to an earlier guess: rows of one value for each input, in the
 * order of the nodes. */
synth_result synth_guess(const synth_tools *tools, const synth_problem *problem,
                         synth_budget budget, const uint64_t *examples, uint32_t example_count);

/* Whether a found result, from anywhere, is within the problem's bounds and provably stands for
 * it. */
bool synth_prove(const synth_tools *tools, const synth_problem *problem, const synth_result *result,
                 synth_budget budget);

/* False only if the problem's conditions are proved never to hold together. Its goals are ignored.
 */
bool synth_may_run(const synth_tools *tools, const synth_problem *problem, synth_budget budget);

#endif
