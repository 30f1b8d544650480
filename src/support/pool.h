/* Threads that work through a list of independent tasks. */
#ifndef SUPPORT_POOL_H
#define SUPPORT_POOL_H

#include "support/arena.h"

typedef struct {
    uint32_t item;
    uint32_t weight; /* the size of its input, which its time and memory follow */
} pool_task;

typedef struct {
    pool_task *tasks;
    uint32_t task_count;
    uint32_t thread_count;
    /* Tasks that together weigh more than this do not run at the same time. */
    uint64_t weight_limit;
    /* Called on thread number `thread`. It must not leave through a failure. */
    void (*run)(void *state, uint32_t thread, uint32_t item);
    void *state;
    /* Called on the caller's thread now and then, with weights; may be NULL. */
    void (*progress)(void *state, uint64_t done, uint64_t total);
    void *progress_state;
} pool_plan;

/* How many threads `-j jobs` means for so many tasks: at least one, and no more than fit in the
 * address space. 0 means as many as the process has cores and memory for. */
uint32_t pool_thread_count(uint32_t jobs, uint32_t task_count);

/* The heaviest first; equal ones by item. */
void pool_sort_tasks(pool_task *tasks, uint32_t count);

/* Sorts the tasks and runs them, the heaviest first, so that no long one is left for the end. */
void pool_run(arena *memory, const pool_plan *plan);

#endif
