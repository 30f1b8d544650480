/* The observer of a synthesis session. It is called from every thread. */
#include "cli/mine/finds.h"

#include "support/attempt.h"
#include "support/sort.h"
#include "synth/cost.h"

#include <string.h>
#include <xxhash.h>

typedef struct {
    find_collector *collector;
    synthesis_find find; /* pointing into the caller's memory */
} observed_find;

void find_totals_add(find_totals *sum, const find_totals *more) {
    sum->occurrences += more->occurrences;
    sum->executions += more->executions;
    sum->bytes += more->bytes;
    sum->cycles += more->cycles;
}

static void record(void *state) {
    find_collector *collector = ((observed_find *)state)->collector;
    synthesis_find find = ((observed_find *)state)->find;
    arena *memory = &collector->memory;
    arena_mark mark = arena_position(memory);
    find.totals.cycles += (int64_t)synth_problem_cost(memory, &find.problem).time;
    arena_rewind(memory, mark);
    uint64_t hash = XXH3_64bits(find.key.data, find.key.size);
    uint32_t place = map_get(&collector->places, hash);
    if (place != 0) {
        find_totals_add(&collector->finds.items[place - 1].totals, &find.totals);
        return;
    }
    find.key.data = arena_copy(memory, find.key.data, find.key.size);
    VECTOR_MOVE(memory, &find.problem.conditions);
    find.problem.nodes.items =
        arena_copy(memory, find.problem.nodes.items, find.problem.nodes.count * sizeof(synth_node));
    find.result.nodes.items =
        arena_copy(memory, find.result.nodes.items, find.result.nodes.count * sizeof(synth_node));
    VECTOR_PUSH(memory, &collector->finds, find);
    map_put(memory, &collector->places, hash, collector->finds.count);
}

static void observe(void *state, byte_span key, const synth_problem *problem,
                    const synth_result *result) {
    find_collector *collector = state;
    if (!result->found)
        return;
    find_totals totals = {1, problem->executions,
                          (int64_t)problem->bound.bytes - result->cost.bytes,
                          -(int64_t)result->cost.time};
    observed_find seen = {collector, {key, *problem, *result, totals}};
    failure caught;
    pthread_mutex_lock(&collector->lock);
    collector->failed |= !attempt_run(&collector->memory, &caught, record, &seen);
    pthread_mutex_unlock(&collector->lock);
}

synth_observer collector_open(find_collector *collector) {
    *collector = (find_collector){.lock = PTHREAD_MUTEX_INITIALIZER,
                                  .memory = {.failure = &collector->failure}};
    return (synth_observer){collector, observe};
}

static int compare_keys(const void *left, const void *right) {
    return spans_compare(((const synthesis_find *)left)->key, ((const synthesis_find *)right)->key);
}

void collector_sort(find_collector *collector) {
    sort_items(collector->finds.items, collector->finds.count, sizeof(synthesis_find),
               compare_keys);
}

void collector_close(find_collector *collector) {
    pthread_mutex_destroy(&collector->lock);
    arena_release(&collector->memory);
}
