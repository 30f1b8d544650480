/* A smaller body can be a larger download, if the old one repeated itself or its neighbours. Both
 * are priced after the bodies that were chosen before them. The new one has the benefit of the
 * doubt, and more of it if it has a loop, which may have become faster. */
#include "driver/bodies.h"

#include "cost/phrases.h"
#include "driver/download.h"
#include "module/kernels.h"
#include "support/level.h"
#include "support/parallel.h"
#include "support/text.h"

#include <string.h>

enum {
    RUN_BYTES = 1 << 19,
    LARGEST_BODY = 1 << 19,
    DOUBT_PERCENT = 3,
    LOOP_DOUBT_PERCENT = 15,
    DOUBT_PRICE = 2 * PRICE_OF_BYTE,
    LOOP_DOUBT_PRICE = 16 * PRICE_OF_BYTE,
    PRICE_OF_RAW_BYTE = PRICE_OF_BIT / 2,
};

typedef struct {
    const job *work;
    const module_snapshot *snapshot;
    const function_outcome *outcomes;
    index_vector run_starts; /* and then the end of the last */
    uint8_t *is_dropped;     /* by function */
} body_chooser;

typedef struct {
    byte_span old, new; /* the second is empty if there is no choice; both if it is too large */
    bool may_be_faster;
} body_pair;

static body_pair pair_of(const body_chooser *chooser, uint32_t index) {
    body_pair pair = {chooser->snapshot->wasm->functions.items[index].body,
                      chooser->outcomes[index].code.body,
                      chooser->snapshot->functions[index].outline.has_loop &&
                          !level_of(chooser->work->settings)->only_size};
    return pair.old.size <= LARGEST_BODY && pair.new.size <= pair.old.size ? pair : (body_pair){0};
}

static int64_t price_of(phrase_model *model, arena *memory, byte_span body) {
    arena_mark mark = arena_position(memory);
    phrases_draft(model, body);
    int64_t price = phrases_parse(model, memory).total;
    arena_rewind(memory, mark);
    return price + (int64_t)body.size * PRICE_OF_RAW_BYTE;
}

static bool prefers_old(phrase_model *model, arena *memory, body_pair pair) {
    int64_t old = price_of(model, memory, pair.old);
    int64_t doubt = pair.may_be_faster ? old * LOOP_DOUBT_PERCENT / 100 + LOOP_DOUBT_PRICE
                                       : old * DOUBT_PERCENT / 100 + DOUBT_PRICE;
    return price_of(model, memory, pair.new) > old + doubt;
}

static void choose_in_run(body_chooser *chooser, arena *memory, uint32_t run, byte_span sample) {
    phrase_model *model = phrases_create(memory, sample.size, sample);
    for (uint32_t index = chooser->run_starts.items[run];
         index < chooser->run_starts.items[run + 1]; index++) {
        body_pair pair = pair_of(chooser, index);
        if (pair.old.size == 0)
            continue;
        chooser->is_dropped[index] = pair.new.size != 0 && prefers_old(model, memory, pair);
        phrases_draft(model,
                      pair.new.size == 0 || chooser->is_dropped[index] ? pair.old : pair.new);
        phrases_accept(model);
    }
}

/* The key of a run's answers is its old bodies, and then all else that they depend on. */
static void recall_or_choose(void *data, uint32_t run, arena *kept, arena *scratch) {
    (void)kept;
    body_chooser *chooser = data;
    uint32_t first = chooser->run_starts.items[run], end = chooser->run_starts.items[run + 1];
    byte_vector key = {0}, answers = {0};
    for (uint32_t index = first; index < end; index++)
        bytes_append(scratch, &key, pair_of(chooser, index).old.data,
                     pair_of(chooser, index).old.size);
    uint32_t old_size = key.count;
    for (uint32_t index = first; index < end; index++) {
        body_pair pair = pair_of(chooser, index);
        wasm_write_unsigned(scratch, &key, 2 * pair.old.size + pair.may_be_faster);
        wasm_write_sized(scratch, &key, pair.new);
    }
    text_append(scratch, &key, "bodies %u", old_size);
    const synth_store *store = &chooser->work->store;
    if (store->load != NULL && store->load(store->state, scratch, span_of(key), &answers) &&
        answers.count == end - first) {
        memcpy(chooser->is_dropped + first, answers.items, answers.count);
        return;
    }
    choose_in_run(chooser, scratch, run, (byte_span){key.items, old_size});
    if (store->save != NULL)
        store->save(store->state, span_of(key),
                    (byte_span){chooser->is_dropped + first, end - first});
}

/* Makes a task of each run in which there is a choice. Returns the size of all the new bodies. */
static size_t plan_runs(arena *memory, body_chooser *chooser, parallel_plan *plan) {
    const wasm_module *module = chooser->snapshot->wasm;
    size_t filled = RUN_BYTES, new_size = 0;
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        if (filled >= RUN_BYTES) {
            VECTOR_PUSH(memory, &chooser->run_starts, index);
            filled = 0;
        }
        body_pair pair = pair_of(chooser, index);
        uint32_t run = chooser->run_starts.count - 1;
        if (pair.new.size != 0 && (plan->tasks.count == 0 || VECTOR_LAST(&plan->tasks).item != run))
            VECTOR_PUSH(memory, &plan->tasks, (pool_task){run, RUN_BYTES});
        filled += pair.old.size;
        new_size += pair.new.size;
    }
    VECTOR_PUSH(memory, &chooser->run_starts, module->functions.count);
    return new_size;
}

static void choose_kernel(void *data, uint32_t index, arena *kept, arena *scratch) {
    body_chooser *chooser = data;
    arena_mark mark = arena_position(kept);
    chooser->is_dropped[index] = !kernel_gains(kept, scratch, chooser->snapshot->wasm, index,
                                               chooser->outcomes[index].code.body);
    arena_rewind(kept, mark);
}

/* The gains that a profile brings do not show in the bytes alone. */
static void keep_kernels(const job *work, arena *memory, const module_snapshot *snapshot,
                         function_outcome *outcomes) {
    if (work->context.profile != NULL)
        return;
    uint32_t count = snapshot->wasm->functions.count;
    body_chooser chooser = {work, snapshot, outcomes,
                            .is_dropped = ARENA_ARRAY(memory, uint8_t, count)};
    parallel_plan plan = {.jobs = snapshot->jobs, .run = choose_kernel, .state = &chooser};
    const bool *is_kernel = kernels_find(memory, snapshot, work->settings);
    for (uint32_t index = 0; index < count; index++)
        if (outcomes[index].code.body.size != 0 && is_kernel[index])
            VECTOR_PUSH(memory, &plan.tasks,
                        (pool_task){index, (uint32_t)outcomes[index].code.body.size});
    parallel_run(memory, &plan);
    for (uint32_t index = 0; index < count; index++)
        if (chooser.is_dropped[index] != 0)
            outcomes[index].code = (emitted_function){0};
}

uint32_t keep_better_old_bodies(const job *work, arena *memory, const module_snapshot *snapshot,
                                function_outcome *outcomes) {
    keep_kernels(work, memory, snapshot, outcomes);
    if (!level_of(work->settings)->searches || !promises_download(work->settings) ||
        pass_out_of_time(&work->context))
        return 0;
    uint32_t count = snapshot->wasm->functions.count, dropped = 0;
    body_chooser chooser = {work, snapshot, outcomes,
                            .is_dropped = ARENA_ARRAY(memory, uint8_t, count)};
    parallel_plan plan = {.jobs = snapshot->jobs, .run = recall_or_choose, .state = &chooser};
    if (plan_runs(memory, &chooser, &plan) <= LITTLE_CODE)
        return 0;
    parallel_run(memory, &plan);
    for (uint32_t index = 0; index < count; index++) {
        if (chooser.is_dropped[index] != 0)
            outcomes[index].code = (emitted_function){0};
        dropped += chooser.is_dropped[index] != 0;
    }
    return dropped;
}
