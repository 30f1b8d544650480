/* Liveness of globals. The outside can look at a global at every call, exit, throw and trap. */
#ifndef FACTS_LIVENESS_H
#define FACTS_LIVENESS_H

#include "graph/analysis.h"

/* The global.sets whose value nobody can read. `safe` says by node which ones cannot trap. */
index_vector facts_find_dead_global_writes(const graph *function, const bool *safe);

#endif
