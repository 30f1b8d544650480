/* A task that failed beside others is run again alone. That finds the first fault in order, and
 * cures a failure that came only from sharing memory. */
#include "support/parallel.h"

#include "support/attempt.h"

/* In bytes of input. Less work than this is over before another thread has started. */
enum { WEIGHT_PER_THREAD = 32 << 10 };

typedef struct {
    failure failure;
    arena kept, scratch;
} thread_arenas;

typedef struct {
    const parallel_plan *plan;
    thread_arenas *threads;
    bool *is_done; /* by place in the plan */
} parallel_state;

static bool run_guarded(const parallel_plan *plan, thread_arenas *own, uint32_t place) {
    own->kept.failure = own->scratch.failure = &own->failure;
    if (setjmp(own->failure.jump) != 0)
        return false;
    plan->run(plan->state, plan->tasks.items[place].item, &own->kept, &own->scratch);
    return true;
}

static void run_task(void *data, uint32_t thread, uint32_t place) {
    parallel_state *state = data;
    thread_arenas *own = &state->threads[thread];
    state->is_done[place] = run_guarded(state->plan, own, place);
    arena_rewind(&own->scratch, (arena_mark){0});
}

static pool_plan plan_pool(arena *memory, parallel_state *state) {
    const parallel_plan *plan = state->plan;
    pool_plan pool = {.tasks = ARENA_ARRAY(memory, pool_task, plan->tasks.count),
                      .task_count = plan->tasks.count,
                      .weight_limit = UINT64_MAX,
                      .run = run_task,
                      .state = state};
    uint64_t weight = 0;
    for (uint32_t place = 0; place < plan->tasks.count; place++) {
        pool.tasks[place] = (pool_task){place, plan->tasks.items[place].weight};
        weight += pool.tasks[place].weight;
    }
    uint64_t useful = weight / WEIGHT_PER_THREAD;
    pool.thread_count =
        useful < 2 ? 1
                   : pool_thread_count(plan->jobs, useful < plan->tasks.count ? (uint32_t)useful
                                                                              : plan->tasks.count);
    return pool;
}

void parallel_run(arena *memory, const parallel_plan *plan) {
    parallel_state state = {plan, .is_done = ARENA_ARRAY(memory, bool, plan->tasks.count)};
    pool_plan pool = plan_pool(memory, &state);
    state.threads = ARENA_ARRAY(memory, thread_arenas, pool.thread_count);
    if (pool.thread_count > 1 || plan->needs_deep_stack)
        pool_run(memory, &pool);
    for (uint32_t thread = 0; thread < pool.thread_count; thread++)
        arena_release(&state.threads[thread].scratch);
    bool has_failed = false;
    for (uint32_t place = 0; place < plan->tasks.count && !has_failed; place++) {
        if (!state.is_done[place])
            run_task(&state, 0, place);
        has_failed = !state.is_done[place];
    }
    arena_release(&state.threads[0].scratch);
    for (uint32_t thread = 0; thread < pool.thread_count; thread++)
        arena_adopt(memory, &state.threads[thread].kept);
    if (has_failed)
        attempt_pass_on(memory, &state.threads[0].failure);
}
