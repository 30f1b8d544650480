/* A queue sorted by weight. A thread takes from its heavy end, or from its light end while the
 * heaviest task left would pass the weight limit. */
#include "support/pool.h"

#include "support/sort.h"
#include "support/system/quota.h"

#include <pthread.h>

enum {
    THREAD_LIMIT = 256,
    STACK_BYTES = 64 << 20,          /* Z3 recurses on the depth of terms */
    THREAD_MEMORY_BYTES = 128 << 20, /* enough for all but the largest functions */
    /* Its stack, the heap that malloc reserves for it, and room for the job to work in. */
    THREAD_ADDRESS_BYTES = 512 << 20,
    PROGRESS_STEPS = 200,
};

typedef struct {
    const pool_plan *plan;
    pthread_mutex_t lock;
    pthread_cond_t room;     /* a task has finished */
    pthread_cond_t advanced; /* there is progress to report */
    uint32_t heaviest, end;  /* the tasks not yet taken */
    uint32_t unfinished;
    uint64_t running, done, reported, total; /* weights */
} task_queue;

typedef struct {
    task_queue *shared;
    uint32_t number;
    pthread_t handle;
    bool is_caller; /* no other thread could start, so this one also reports progress */
} pool_thread;

static uint64_t default_thread_count(void) {
    group_quota granted = quota_of_groups("");
    return quota_lesser(quota_lesser(quota_of_cores(), granted.cores),
                        granted.memory_bytes / THREAD_MEMORY_BYTES);
}

uint32_t pool_thread_count(uint32_t jobs, uint32_t task_count) {
    uint64_t wanted = quota_lesser(jobs != 0 ? jobs : default_thread_count(), task_count);
    uint64_t possible = quota_lesser(quota_of_address_space() / THREAD_ADDRESS_BYTES, THREAD_LIMIT);
    return wanted == 0 || possible == 0 ? 1 : (uint32_t)quota_lesser(wanted, possible);
}

static int heavier_first(const void *left, const void *right) {
    const pool_task *a = left;
    const pool_task *b = right;
    if (a->weight != b->weight)
        return a->weight > b->weight ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

void pool_sort_tasks(pool_task *tasks, uint32_t count) {
    sort_items(tasks, count, sizeof *tasks, heavier_first);
}

static bool has_room(const task_queue *shared, uint32_t position) {
    return shared->running == 0 ||
           shared->running + shared->plan->tasks[position].weight <= shared->plan->weight_limit;
}

/* With the lock held. Returns NULL when no task is left. */
static const pool_task *take_task(task_queue *shared) {
    while (shared->heaviest < shared->end) {
        if (has_room(shared, shared->heaviest))
            return &shared->plan->tasks[shared->heaviest++];
        if (has_room(shared, shared->end - 1))
            return &shared->plan->tasks[--shared->end];
        (void)pthread_cond_wait(&shared->room, &shared->lock);
    }
    return NULL;
}

static void announce_progress(const pool_thread *thread) {
    task_queue *shared = thread->shared;
    if (!thread->is_caller) {
        (void)pthread_cond_signal(&shared->advanced);
    } else if (shared->plan->progress != NULL && shared->unfinished != 0) {
        shared->reported = shared->done;
        shared->plan->progress(shared->plan->progress_state, shared->done, shared->total);
    }
}

static void *work(void *argument) {
    const pool_thread *thread = argument;
    task_queue *shared = thread->shared;
    (void)pthread_mutex_lock(&shared->lock);
    for (const pool_task *task; (task = take_task(shared)) != NULL;) {
        shared->running += task->weight;
        (void)pthread_mutex_unlock(&shared->lock);
        shared->plan->run(shared->plan->state, thread->number, task->item);
        (void)pthread_mutex_lock(&shared->lock);
        shared->running -= task->weight;
        shared->done += task->weight;
        shared->unfinished--;
        (void)pthread_cond_broadcast(&shared->room);
        if (shared->unfinished == 0 ||
            shared->done - shared->reported > shared->total / PROGRESS_STEPS)
            announce_progress(thread);
    }
    (void)pthread_mutex_unlock(&shared->lock);
    return NULL;
}

static void report_progress(task_queue *shared) {
    (void)pthread_mutex_lock(&shared->lock);
    while (shared->unfinished != 0) {
        uint64_t done = shared->reported = shared->done;
        (void)pthread_mutex_unlock(&shared->lock);
        shared->plan->progress(shared->plan->progress_state, done, shared->total);
        (void)pthread_mutex_lock(&shared->lock);
        if (shared->unfinished != 0)
            (void)pthread_cond_wait(&shared->advanced, &shared->lock);
    }
    (void)pthread_mutex_unlock(&shared->lock);
}

/* Returns how many started. */
static uint32_t start_threads(task_queue *shared, pool_thread *threads) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return 0;
    (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
    uint32_t started = 0;
    for (; started < shared->plan->thread_count; started++) {
        threads[started] = (pool_thread){.shared = shared, .number = started};
        if (pthread_create(&threads[started].handle, &attributes, work, &threads[started]) != 0)
            break;
    }
    (void)pthread_attr_destroy(&attributes);
    return started;
}

void pool_run(arena *memory, const pool_plan *plan) {
    if (plan->task_count == 0)
        return;
    pool_sort_tasks(plan->tasks, plan->task_count);
    task_queue shared = {.plan = plan,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .room = PTHREAD_COND_INITIALIZER,
                         .advanced = PTHREAD_COND_INITIALIZER,
                         .end = plan->task_count,
                         .unfinished = plan->task_count};
    for (uint32_t i = 0; i < plan->task_count; i++)
        shared.total += plan->tasks[i].weight;
    pool_thread *threads = ARENA_ARRAY(memory, pool_thread, plan->thread_count);
    uint32_t started = start_threads(&shared, threads);
    if (started == 0)
        (void)work(&(pool_thread){.shared = &shared, .is_caller = true});
    else if (plan->progress != NULL)
        report_progress(&shared);
    for (uint32_t i = 0; i < started; i++)
        (void)pthread_join(threads[i].handle, NULL);
}
