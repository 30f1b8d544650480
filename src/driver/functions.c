/* Hands a module's functions to the threads and gathers what comes back. Each outcome depends on
 * its function alone, and they are gathered in index order, so the threads' timing never shows. */
#include "driver/functions.h"

#include "driver/bodies.h"
#include "driver/caching/service.h"
#include "driver/growth.h"
#include "driver/options.h"
#include "driver/selection.h"
#include "driver/summaries.h"
#include "support/level.h"
#include "support/pool.h"

#include <string.h>

enum {
    BODY_BYTES_AT_ONCE = 2 << 20, /* bounds the memory in use, whatever the number of threads */
    HOT_EFFORT_FACTOR = 4,
    FAULTS_SHOWN = 10,
    /* The solver's passes take most of the time, and in a large function little of it is new. */
    LARGEST_SEARCHED_AGAIN = 256,
};

static const char searching_passes[] = "drive,drive-calls,sweep,synthesize,synthesize-regions";

typedef struct {
    job *work;
    arena *memory;
    const wasm_module *module;
    pass_context context;
    const settings *settings_if_large; /* NULL if the size makes no difference */
    uint32_t growth_budget;
    bool wants_origins, wants_records;
    bool is_alone; /* one thread is at work, so no other can have taken its memory */
    const call_summary *checked;
    function_outcome *outcomes;     /* by function index */
    module_fingerprint fingerprint; /* zeroed if the cache is of no use */
    bool *elsewhere; /* by function index: a worker has it in hand. NULL if none is to be left to
                        one */
} batch;

static byte_span old_body(const batch *all, uint32_t index) {
    return all->module->functions.items[index].body;
}

static int64_t growth_of(const batch *all, uint32_t index, const function_outcome *outcome) {
    byte_span body = outcome->code.body;
    return body.size == 0 ? 0 : body_growth(old_body(all, index), body);
}

/* Hot code gets a deeper search. Code that never ran is made small instead of fast. */
static void follow_profile(function_task *task, settings *adjusted) {
    function_heat heat = profile_heat(task->context.profile, task->function_index);
    if (heat == HEAT_HOT && adjusted->effort <= UINT32_MAX / HOT_EFFORT_FACTOR)
        adjusted->effort *= HOT_EFFORT_FACTOR;
    if (heat == HEAT_COLD) {
        adjusted->level = level_of(adjusted)->for_cold;
        task->context.growth_allowance = 0;
    }
    task->context.settings = adjusted;
}

/* `adjusted` holds the task's settings. */
static function_task task_for(const batch *all, uint32_t index, settings *adjusted) {
    function_task task = {.module = all->module,
                          .function_index = index,
                          .context = all->context,
                          .wants_records = all->wants_records,
                          .wants_origins = all->wants_origins,
                          .checked = all->checked};
    task.context.growth_allowance = growth_allowance(all->growth_budget, old_body(all, index).size);
    if (all->settings_if_large != NULL && old_body(all, index).size > LARGEST_SEARCHED_AGAIN)
        task.context.settings = all->settings_if_large;
    *adjusted = *task.context.settings;
    if (task.context.profile != NULL)
        follow_profile(&task, adjusted);
    return task;
}

static function_outcome recall_or_optimize(batch *all, thread_tools *tools,
                                           const function_task *task) {
    const job_cache *opened = &all->work->cache;
    function_outcome outcome = {0};
    cache_key key;
    if (all->fingerprint.functions == NULL || !recall_key(&all->fingerprint, task, &key))
        return task_optimize(tools, task);
    if (recall_outcome(opened, key, tools, task, &outcome))
        return outcome;
    if (all->elsewhere != NULL && !queue_claim(all->work->queue, key)) {
        all->elsewhere[task->function_index] = true;
        return (function_outcome){0};
    }
    outcome = task_optimize(tools, task);
    remember_outcome(opened, key, task, &outcome);
    return outcome;
}

/* The cache holds the two outcomes apart, each under the key of its own level. */
static function_outcome optimize_or_fall_back(batch *all, thread_tools *tools, function_task task) {
    uint64_t cached = tools->counters.functions_cached;
    function_outcome first = recall_or_optimize(all, tools, &task);
    bool gives_up =
        first.kind == OUTCOME_OVER_BUDGET || (first.kind == OUTCOME_OUT_OF_MEMORY && all->is_alone);
    settings cheap = *task.context.settings;
    if (!gives_up || !level_of(&cheap)->searches || cheap.roundtrip)
        return first;
    cheap.level = LEVEL_1;
    task.context.settings = &cheap;
    task.context.growth_allowance = 0;
    tools->counters.functions_cached = cached; /* it counts once, by its second outcome */
    batch here = *all;
    here.elsewhere = NULL;
    function_outcome second = recall_or_optimize(&here, tools, &task);
    second.given_up = first.kind;
    return second;
}

static void optimize_one(void *state, uint32_t thread, uint32_t index) {
    batch *all = state;
    settings adjusted;
    function_task task = task_for(all, index, &adjusted);
    function_outcome outcome = optimize_or_fall_back(all, &all->work->threads[thread], task);
    if (all->elsewhere != NULL && all->elsewhere[index])
        return;
    /* What the time limit cut short does not replace an earlier result that is smaller. */
    function_outcome *earlier = &all->outcomes[index];
    if (earlier->kind != OUTCOME_DONE || !pass_out_of_time(&task.context) ||
        growth_of(all, index, &outcome) < growth_of(all, index, earlier))
        *earlier = outcome;
}

static void run_on_threads(batch *all, index_vector functions, uint32_t thread_count) {
    job *work = all->work;
    all->is_alone = thread_count == 1;
    pool_plan plan = {.tasks = ARENA_ARRAY(all->memory, pool_task, functions.count),
                      .task_count = functions.count,
                      .thread_count = thread_count,
                      .weight_limit = BODY_BYTES_AT_ONCE,
                      .run = optimize_one,
                      .state = all,
                      .progress = work->request->progress,
                      .progress_state = work->request->progress_state};
    for (uint32_t i = 0; i < functions.count; i++)
        plan.tasks[i] =
            (pool_task){functions.items[i], (uint32_t)old_body(all, functions.items[i]).size};
    pool_run(all->memory, &plan);
}

/* A function that ran out of memory beside others runs again alone, as it would with -j 1. */
static void run_batch(batch *all, index_vector functions) {
    job *work = all->work;
    run_on_threads(all, functions, pool_thread_count(work->thread_count, functions.count));
    if (all->is_alone)
        return;
    for (uint32_t i = 0; i < work->thread_count; i++)
        thread_tools_trim(&work->threads[i]);
    index_vector starved = {0};
    for (uint32_t i = 0; i < functions.count; i++)
        if (all->outcomes[functions.items[i]].kind == OUTCOME_OUT_OF_MEMORY)
            VECTOR_PUSH(all->memory, &starved, functions.items[i]);
    run_on_threads(all, starved, 1);
}

/* Offers the functions that the cache lacks, the largest first. */
static void offer_to_workers(batch *all, index_vector functions) {
    job *work = all->work;
    pool_task *missing = ARENA_ARRAY(all->memory, pool_task, functions.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < functions.count; i++) {
        settings adjusted;
        function_task task = task_for(all, functions.items[i], &adjusted);
        cache_key key;
        if (recall_key(&all->fingerprint, &task, &key) && !recall_has(&work->cache, key))
            missing[count++] =
                (pool_task){task.function_index, (uint32_t)old_body(all, task.function_index).size};
    }
    pool_sort_tasks(missing, count);
    queue_job *jobs = ARENA_ARRAY(all->memory, queue_job, count);
    for (uint32_t i = 0; i < count; i++)
        jobs[i] = (queue_job){.function_index = missing[i].item,
                              .growth_allowance =
                                  growth_allowance(all->growth_budget, missing[i].weight)};
    if (count != 0)
        queue_offer(work->queue,
                    service_pack(all->memory, all->module, work->request, &all->context), jobs,
                    count);
    work->result->counters.functions_queued += count;
}

/* The job works too, on what no worker has claimed. Then it collects the rest, and does itself
 * whatever has not arrived, so a slow or dead worker delays nothing. */
static void run_with_workers(batch *all, index_vector functions) {
    offer_to_workers(all, functions);
    bool *elsewhere = ARENA_ARRAY(all->memory, bool, all->module->functions.count);
    all->elsewhere = elsewhere;
    run_batch(all, functions);
    all->elsewhere = NULL;
    index_vector rest = {0};
    for (uint32_t i = 0; i < functions.count; i++)
        if (elsewhere[functions.items[i]])
            VECTOR_PUSH(all->memory, &rest, functions.items[i]);
    run_batch(all, rest);
}

static bool can_use_workers(const batch *all) {
    return all->fingerprint.functions != NULL && all->work->queue != NULL &&
           all->context.profile == NULL && level_of(all->context.settings)->searches &&
           queue_has_workers(all->work->queue);
}

/* A run that is asked what it did has to do it. Origins from another machine could not be checked.
 */
static bool can_use_cache(const batch *all) {
    const job *work = all->work;
    return work->cache.store != NULL && !all->wants_records &&
           work->request->observer.observe == NULL &&
           !(work->cache.is_shared && all->wants_origins);
}

/* Under a time limit, every function first gets the cheap passes, so that the time does not all go
 * to the first few. */
static void run_cheap_passes(const batch *all, index_vector functions) {
    settings cheap = *all->context.settings;
    cheap.level = LEVEL_1;
    batch first = *all;
    first.context.settings = &cheap;
    first.growth_budget = 0;
    run_batch(&first, functions);
}

/* Functions that shrank pay for those that grew. Those that the budget cannot cover run again. */
static void enforce_growth_budget(batch *all, index_vector functions) {
    arena *memory = all->memory;
    VECTOR(growth_claim) claims = {0};
    uint64_t available = all->growth_budget;
    for (uint32_t i = 0; i < functions.count; i++) {
        uint32_t index = functions.items[i];
        int64_t growth = growth_of(all, index, &all->outcomes[index]);
        double worth = all->context.profile != NULL ? all->context.profile->work[index] : 1;
        if (growth > 0)
            VECTOR_PUSH(memory, &claims, (growth_claim){index, (uint32_t)growth, worth});
        else
            available += (uint64_t)-growth;
    }
    index_vector refused = growth_refuse(memory, claims.items, claims.count, available);
    for (uint32_t i = 0; i < refused.count; i++)
        all->outcomes[refused.items[i]] = (function_outcome){0};
    all->work->result->counters.functions_growth_refused += refused.count;
    all->growth_budget = 0;
    run_batch(all, refused);
}

static void count_outcome(const batch *all, uint32_t index) {
    const function_outcome *outcome = &all->outcomes[index];
    counters *counted = &all->work->result->counters;
    counted->functions_changed += outcome->code.body.size != 0;
    counted->functions_out_of_time += outcome->kind == OUTCOME_OUT_OF_TIME;
    counted->functions_over_budget += outcome->kind == OUTCOME_OVER_BUDGET;
    if (all->context.profile != NULL) {
        counted->functions_hot += profile_heat(all->context.profile, index) == HEAT_HOT;
        counted->functions_cold += profile_heat(all->context.profile, index) == HEAT_COLD;
    }
    counted->proved += all->context.settings->prove && outcome->code.body.size != 0;
    counted->unproved += outcome->kind == OUTCOME_UNPROVED;
    counted->functions_out_of_memory += outcome->kind == OUTCOME_OUT_OF_MEMORY;
    if (outcome->kind == OUTCOME_DONE || outcome->kind == OUTCOME_UNPROVED) {
        size_t bytes = old_body(all, index).size;
        counted->body_bytes_lifted += bytes;
        counted->functions_fallen_back += outcome->given_up != OUTCOME_SKIPPED;
        counted->body_bytes_fallen_back += outcome->given_up != OUTCOME_SKIPPED ? bytes : 0;
    }
}

static void report_fault(const batch *all, uint32_t index) {
    const function_outcome *outcome = &all->outcomes[index];
    if (outcome->kind == OUTCOME_FAULT &&
        all->work->result->counters.failed_self_checks++ < FAULTS_SHOWN)
        job_warn(all->work, "a self-check failed in function %u, which was left as it was: %s",
                 index, outcome->reason);
}

/* Unlike a budget, this makes the output depend on the machine. */
static void warn_of_memory(const batch *all, index_vector functions) {
    bool left = false, fell_back = false;
    for (uint32_t i = 0; i < functions.count; i++) {
        left |= all->outcomes[functions.items[i]].kind == OUTCOME_OUT_OF_MEMORY;
        fell_back |= all->outcomes[functions.items[i]].given_up == OUTCOME_OUT_OF_MEMORY;
    }
    if (left || fell_back)
        job_warn(all->work, "memory ran out, so some functions %s",
                 left ? "were left as they were" : "got only the passes of -O1");
}

static void record_changes(const batch *all, const module_snapshot *snapshot,
                           index_vector functions) {
    arena *memory = all->work->memory;
    const byte_span *names = function_names(memory, snapshot->input);
    for (uint32_t i = 0; i < functions.count; i++) {
        uint32_t index = functions.items[i];
        const function_outcome *outcome = &all->outcomes[index];
        uint32_t id = snapshot->ids[SPACE_FUNCTIONS][index];
        function_record record = {.index = id,
                                  .name = id < snapshot->input->functions.count ? names[id]
                                                                                : (byte_span){0},
                                  .before = old_body(all, index).size,
                                  .after = outcome->code.body.size,
                                  .log = {.memory = memory}};
        for (uint32_t each = 0; each < outcome->log.records.count; each++)
            record_add(&record.log, outcome->log.records.items[each]);
        if (outcome->kind == OUTCOME_UNPROVED) {
            record.doubt = outcome->reason;
            VECTOR_PUSH(memory, &all->work->result->unproved, record);
        } else if (record.after != 0) {
            VECTOR_PUSH(memory, &all->work->result->records, record);
        }
    }
}

static index_vector list_marked(const batch *all, const bool *is_marked) {
    index_vector functions = {0};
    for (uint32_t index = 0; index < all->module->functions.count; index++)
        if (is_marked[index])
            VECTOR_PUSH(all->memory, &functions, index);
    return functions;
}

static batch begin_batch(job *work, arena *memory, const module_snapshot *snapshot,
                         summary_extent extent, bool wants_records) {
    const wasm_module *module = snapshot->wasm;
    const settings *chosen = work->settings;
    batch all = {.work = work,
                 .memory = memory,
                 .module = module,
                 .context = work->context,
                 .wants_origins = snapshot->tracks_origins,
                 .wants_records = wants_records,
                 .outcomes = ARENA_ARRAY(memory, function_outcome, module->functions.count)};
    batch_summaries summaries = summarize_batch(memory, snapshot, chosen, extent,
                                                work->cache.is_shared && can_use_cache(&all));
    all.context.summaries = summaries.used;
    all.checked = summaries.checked;
    all.context.positions.snapshot = snapshot;
    if (all.context.profile != NULL)
        all.context.profile = profile_follow(memory, all.context.profile, snapshot);
    all.context.features = settings_allowed_features(chosen, module->features);
    /* The session decides this once, in a module that must not depend on what the cache holds. */
    if (all.context.synthesis != NULL)
        (void)synth_session_boost(all.context.synthesis, module);
    if (can_use_cache(&all))
        all.fingerprint =
            fingerprint_module(memory, module, work->request, &all.context, all.checked);
    return all;
}

static const emitted_function *end_batch(const batch *all, index_vector functions) {
    emitted_function *emitted =
        ARENA_ARRAY(all->memory, emitted_function, all->module->functions.count);
    for (uint32_t i = 0; i < functions.count; i++) {
        report_fault(all, functions.items[i]);
        emitted[functions.items[i]] = all->outcomes[functions.items[i]].code;
    }
    warn_of_memory(all, functions);
    return emitted;
}

const emitted_function *optimize_functions(job *work, arena *memory,
                                           const module_snapshot *snapshot, uint32_t growth) {
    const settings *chosen = work->settings;
    batch all =
        begin_batch(work, memory, snapshot, SUMMARIES_WITH_VALUES, work->request->wants_records);
    work->told = (index_map){0};
    summaries_mark_news(work->memory, &work->told, snapshot, all.context.summaries,
                        ARENA_ARRAY(memory, bool, all.module->functions.count));
    all.growth_budget = growth;
    for (uint32_t index = 0; index < all.module->functions.count; index++)
        work->result->counters.body_bytes += old_body(&all, index).size;
    index_vector functions = list_marked(&all, select_functions(memory, all.module, chosen->only));
    if (chosen->time_limit > 0 && level_of(chosen)->searches && !chosen->roundtrip)
        run_cheap_passes(&all, functions);
    if (can_use_workers(&all))
        run_with_workers(&all, functions);
    else
        run_batch(&all, functions);
    if (!chosen->roundtrip)
        enforce_growth_budget(&all, functions);
    work->result->counters.bodies_kept_compressible +=
        keep_better_old_bodies(work, memory, snapshot, all.outcomes);
    if (all.wants_records)
        record_changes(&all, snapshot, functions);
    for (uint32_t i = 0; i < functions.count; i++)
        count_outcome(&all, functions.items[i]);
    return end_batch(&all, functions);
}

static const settings *without_searches(arena *memory, const settings *chosen) {
    byte_vector names = {0};
    if (chosen->skip_pass != NULL) {
        bytes_append(memory, &names, chosen->skip_pass, strlen(chosen->skip_pass));
        VECTOR_PUSH(memory, &names, ',');
    }
    bytes_append(memory, &names, searching_passes, sizeof searching_passes);
    settings *quick = arena_copy(memory, chosen, sizeof *chosen);
    quick->skip_pass = (const char *)names.items;
    return quick;
}

/* The counters speak of each function's first run, since the code of a later one may be dropped. */
static void run_uncounted(batch *all, index_vector functions) {
    job *work = all->work;
    counters *earlier = ARENA_ARRAY(all->memory, counters, work->thread_count);
    for (uint32_t i = 0; i < work->thread_count; i++)
        earlier[i] = work->threads[i].counters;
    run_batch(all, functions);
    for (uint32_t i = 0; i < work->thread_count; i++) {
        earlier[i].steps_unproved = work->threads[i].counters.steps_unproved;
        earlier[i].cache_rejects = work->threads[i].counters.cache_rejects;
        work->threads[i].counters = earlier[i];
    }
}

static const emitted_function *run_again(batch *all, const module_snapshot *snapshot,
                                         const bool *is_wanted) {
    all->settings_if_large = without_searches(all->memory, all->context.settings);
    index_vector functions = list_marked(all, is_wanted);
    run_uncounted(all, functions);
    (void)keep_better_old_bodies(all->work, all->memory, snapshot, all->outcomes);
    all->work->result->counters.functions_redone += functions.count;
    return end_batch(all, functions);
}

const emitted_function *optimize_again(job *work, arena *memory, const module_snapshot *snapshot,
                                       const bool *is_wanted) {
    batch all = begin_batch(work, memory, snapshot, SUMMARIES_OF_EFFECTS, false);
    return run_again(&all, snapshot, is_wanted);
}

const emitted_function *optimize_with_news(job *work, arena *memory,
                                           const module_snapshot *snapshot, bool *is_wanted) {
    batch all = begin_batch(work, memory, snapshot, SUMMARIES_WITH_VALUES, false);
    summaries_mark_news(work->memory, &work->told, snapshot, all.context.summaries, is_wanted);
    return run_again(&all, snapshot, is_wanted);
}

const emitted_function *polish_functions(job *work, arena *memory,
                                         const module_snapshot *snapshot) {
    batch all = begin_batch(work, memory, snapshot, SUMMARIES_OF_EFFECTS, false);
    all.context.is_last_run = true;
    index_vector functions = list_marked(&all, select_functions(memory, all.module, NULL));
    run_uncounted(&all, functions);
    (void)keep_better_old_bodies(work, memory, snapshot, all.outcomes);
    return end_batch(&all, functions);
}
