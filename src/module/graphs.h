/* Lifts many of a module's functions in parallel, for an analysis of the whole module. */
#ifndef MODULE_GRAPHS_H
#define MODULE_GRAPHS_H

#include "graph/graph.h"
#include "module/snapshot.h"

typedef struct {
    /* May fail in the graph's arenas. What it returns lives in the graph's `memory`. */
    void *(*study)(void *state, const graph *function);
    /* Moves that to `kept`, from where it ends up in the caller's arena. */
    void (*keep)(void *state, uint32_t index, void *found, arena *kept);
    void *state;
} graph_study;

/* Studies the functions that `is_wanted` marks, and unmarks those that it cannot: the imports, and
 * any that are too large to lift. */
void graphs_study(arena *memory, const module_snapshot *snapshot, graph_study study,
                  bool *is_wanted);

#endif
