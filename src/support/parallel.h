/* Short tasks on a pool of threads, with the arenas and the error path of ordinary code. */
#ifndef SUPPORT_PARALLEL_H
#define SUPPORT_PARALLEL_H

#include "support/pool.h"
#include "support/vector.h"

typedef struct {
    VECTOR(pool_task) tasks; /* in the order of their items */
    uint32_t jobs;           /* as -j gives it */
    bool needs_deep_stack;   /* as the solver does, so even little work goes to the pool */
    /* What it leaves in `kept` ends up in the caller's arena; `scratch` is rewound after it. It may
     * fail in either, and is then run a second time. */
    void (*run)(void *state, uint32_t item, arena *kept, arena *scratch);
    void *state;
} parallel_plan;

/* If tasks fail, this fails with the cause of the first, whatever the number of threads. */
void parallel_run(arena *memory, const parallel_plan *plan);

#endif
