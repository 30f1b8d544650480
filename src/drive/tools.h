/* What driving borrows from its pass, and the budgets of one function. All budgets count steps, so
 * results do not depend on the clock. */
#ifndef DRIVE_TOOLS_H
#define DRIVE_TOOLS_H

#include "graph/graph.h"
#include "solver/solver.h"
#include "support/counters.h"
#include "support/settings.h"

typedef enum {
    REFUSAL_NONE,
#define COUNTER(field, help)
#define LOOP_REFUSAL(field, help) REFUSAL_##field,
#include "support/counters.def"
#undef COUNTER
} drive_refusal;

typedef struct {
    uint64_t run_steps;       /* nodes evaluated concretely */
    uint64_t symbolic_steps;  /* nodes evaluated as terms */
    uint64_t diagram_steps;   /* of decision diagrams */
    uint64_t solver_effort;   /* Z3's units, as granted to queries */
    uint64_t synthesis_ticks; /* as granted to searches */
    uint64_t graph_steps;     /* nodes of the whole function analysed or emitted again */
} drive_budget;

/* The callees lifted so far. They live in the graph's arena: zero this when that is rewound. */
typedef struct {
    index_map places; /* from a function's index to 1 + its place */
    VECTOR(graph *) graphs;
} callee_cache;

typedef struct {
    const settings *settings;
    counters *counters;
    solver *solver;
    uint32_t features;
    drive_budget budget;
    callee_cache callees;
} drive_tools;

drive_budget drive_budget_for(const graph *function, const settings *chosen);
/* `amount` at the default level, scaled by --effort and by the level's depth of search. */
uint64_t drive_scaled(const settings *chosen, uint64_t amount);
/* Takes up to `wanted` from a budget, and returns what it took. */
uint64_t drive_take(uint64_t *budget, uint64_t wanted);

/* Counts the refusal and returns its reason in words. */
const char *drive_count_refusal(counters *totals, drive_refusal refusal);

/* The graph of the function that `call` calls, or NULL if it is not a direct call of a function
 * with a body of at most `byte_limit` bytes and no handler. */
const graph *drive_callee(drive_tools *tools, const graph *caller, node_id call,
                          uint32_t byte_limit);

#endif
