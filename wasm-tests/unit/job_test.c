/* The job's parts: sharing out growth, and the pool of threads. */
#include "driver/growth.h"
#include "support/pool.h"
#include "testing.h"

#include <stdatomic.h>
#include <unistd.h>

START_TEST(only_level_3_may_grow) {
    settings chosen = settings_default();
    ck_assert_uint_eq(growth_budget(&chosen, 1000000), 0);
    chosen.level = LEVEL_3;
    ck_assert_uint_eq(growth_budget(&chosen, 1000000), 20000);
    ck_assert_uint_eq(growth_budget(&chosen, 1000), 2048);
    chosen.max_growth = "0.5%";
    ck_assert_uint_eq(growth_budget(&chosen, 1000), 5);
    chosen.max_growth = "77";
    ck_assert_uint_eq(growth_budget(&chosen, 1000), 77);
    const char *const refused[] = {"%", "-1", "1.5", "1e3", "5%%", "inf", "0x10"};
    for (size_t i = 0; i < ARRAY_LENGTH(refused); i++)
        ck_assert_msg(!growth_limit_is_valid(refused[i]), "%s", refused[i]);
}
END_TEST

START_TEST(growth_goes_to_the_most_worth_for_each_byte) {
    growth_claim claims[] = {{0, 60, 60}, {1, 50, 500}, {2, 10, 1}, {3, 30, 90}};
    index_vector refused = growth_refuse(test_arena(), claims, 4, 90);
    ck_assert_uint_eq(refused.count, 1);
    ck_assert_uint_eq(refused.items[0], 0);
    ck_assert_uint_eq(growth_refuse(test_arena(), claims, 4, 150).count, 0);
    ck_assert_uint_eq(growth_refuse(test_arena(), claims, 4, 9).count, 4);
}
END_TEST

enum { TASK_COUNT = 60, WEIGHT_LIMIT = 50 };

/* A task's weight is its item. */
typedef struct {
    atomic_uint running_weight;
    atomic_uint runs[TASK_COUNT];
    atomic_bool overloaded;
    uint64_t reported;
} pool_watch;

static void watched_task(void *state, uint32_t thread, uint32_t item) {
    (void)thread;
    pool_watch *watch = state;
    unsigned others = atomic_fetch_add(&watch->running_weight, item);
    if (others != 0 && item != 0 && others + item > WEIGHT_LIMIT)
        watch->overloaded = true;
    (void)usleep(200);
    watch->runs[item]++;
    watch->running_weight -= item;
}

static void watched_progress(void *state, uint64_t done, uint64_t total) {
    pool_watch *watch = state;
    ck_assert(done >= watch->reported && done <= total);
    watch->reported = done;
}

START_TEST(each_task_runs_once_within_the_weight_limit) {
    static pool_watch watch;
    pool_task tasks[TASK_COUNT];
    for (uint32_t i = 0; i < TASK_COUNT; i++)
        tasks[i] = (pool_task){i, i};
    pool_run(test_arena(), &(pool_plan){tasks, TASK_COUNT, 4, WEIGHT_LIMIT, watched_task, &watch,
                                        watched_progress, &watch});
    ck_assert(!watch.overloaded);
    for (uint32_t i = 0; i < TASK_COUNT; i++)
        ck_assert_uint_eq(watch.runs[i], 1);
}
END_TEST

TEST_SUITE("job", only_level_3_may_grow, growth_goes_to_the_most_worth_for_each_byte,
           each_task_runs_once_within_the_weight_limit)
