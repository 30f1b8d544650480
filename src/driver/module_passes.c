/* The order of a module's optimization: the phases of module passes, the function passes between
 * them, and rounds of both for as long as they pay. */
#include "driver/module_passes.h"

#include "driver/growth.h"
#include "driver/module_step.h"
#include "support/attempt.h"
#include "support/level.h"

/* A round takes time in proportion to the module, so another follows only if it saved one byte in
 * so many. */
enum { LEAST_GAIN = 500, LEAST_DEEP_GAIN = 4000 };
enum { ORDINARY_ROUNDS = 3, DEEP_ROUNDS = 8, DEEP_TRIAL_RUNS = 4 };
enum { SMALL_BODY_BYTES = 256 };
/* Without the solver, a round is a fifth of the time. That shows only on more code than this. */
enum { QUICK_ROUND_BYTES = 32 << 10 };
/* One byte in so many is all that inlining by a profile has a use for. */
enum { AMPLE_GROWTH = 12 };

/* --only and --roundtrip speak of the functions as the input has them. */
static bool edits_module(const settings *chosen) {
    return !chosen->roundtrip && chosen->only == NULL;
}

static bool is_enabled(const job *work, const module_pass *pass, module_pass_phase phase) {
    const settings *chosen = work->settings;
    bool has_profile = work->context.profile != NULL && level_of(chosen)->favors_speed;
    return (pass->phase == phase || (pass->repeats && phase == IN_ROUNDS)) &&
           edits_module(chosen) && !(pass->moves_functions && chosen->keep_function_indices) &&
           (has_profile || !pass->needs_profile) && (chosen->raw_size || !pass->needs_raw_size) &&
           !settings_skip_pass(chosen, pass->name);
}

/* What is left of some growth over an earlier size of the code. */
static uint32_t growth_left(const module_runner *runner, size_t start_size, uint32_t growth) {
    size_t now = wasm_code_size(runner->versions.latest->wasm);
    return now <= start_size           ? growth
           : now - start_size < growth ? growth - (uint32_t)(now - start_size)
                                       : 0;
}

/* A function is in one trial at a time, so a pass may have more to try once those are decided. */
static bool run_trials(module_runner *runner, const module_pass *pass) {
    uint32_t most = level_of(runner->work->settings)->searches_deeply ? DEEP_TRIAL_RUNS : 1;
    bool has_changed = false, has_tried = true;
    for (uint32_t run = 0; run < most && has_tried && !pass_out_of_time(&runner->work->context);
         run++) {
        uint32_t lost = runner->lost_trials.count;
        bool has_won = step_run_pass(runner, pass, 0);
        has_tried = has_won || runner->lost_trials.count != lost;
        has_changed |= has_won;
    }
    return has_changed;
}

static void run_phase(module_runner *runner, module_pass_phase phase, uint32_t growth) {
    size_t size = wasm_code_size(runner->versions.latest->wasm);
    bool last_has_changed = false;
    for (const module_pass *pass = module_passes; pass->name != NULL; pass++) {
        bool runs =
            (!pass->follows_up || last_has_changed) && is_enabled(runner->work, pass, phase);
        /* A trial must not get the credit for what the function passes would have saved anyway. */
        if (runs && (pass->holds_trials || pass->needs_tidy_code))
            step_tidy_functions(runner);
        last_has_changed =
            runs &&
            (pass->holds_trials ? run_trials(runner, pass)
                                : step_run_pass(runner, pass, growth_left(runner, size, growth)));
    }
}

static void undo_to_saved(module_runner *runner, const job_result *before) {
    job_result *result = runner->work->result;
    counters undone = result->counters;
    result->counters = before->counters;
    result->counters.failed_self_checks = undone.failed_self_checks;
    result->module_log.records.count = before->module_log.records.count;
    versions_go_back(&runner->versions);
    runner->untidy.count = 0;
}

/* The function passes find a little more when they start from their own output, though
 * hardly in a small function. */
static void mark_large_untidy(module_runner *runner) {
    const module_snapshot *snapshot = runner->versions.latest;
    for (uint32_t index = snapshot->wasm->imported_function_count;
         index < snapshot->wasm->functions.count; index++)
        if (snapshot_body(snapshot, index).bytes.size > SMALL_BODY_BYTES)
            VECTOR_PUSH(runner->work->memory, &runner->untidy,
                        snapshot->ids[SPACE_FUNCTIONS][index]);
}

/* Returns whether another is worth its time. */
static bool run_round(module_runner *runner, const level_row *level, bool is_first) {
    job_result before = *runner->work->result;
    versions_save(&runner->versions);
    if (is_first && level->only_size)
        mark_large_untidy(runner);
    run_phase(runner, IN_ROUNDS, 0);
    step_inform_functions(runner);
    size_t old_size = wasm_standard_size(runner->versions.saved->wasm);
    size_t size = wasm_standard_size(runner->versions.latest->wasm);
    if (size > old_size)
        undo_to_saved(runner, &before);
    runner->work->result->counters.module_rounds++;
    return size < old_size &&
           (old_size - size) * (level->searches_deeply ? LEAST_DEEP_GAIN : LEAST_GAIN) >= size;
}

/* Where code may have grown to be faster, a second run without growth would undo that. */
static void run_rounds(module_runner *runner) {
    job *work = runner->work;
    const level_row *level = level_of(work->settings);
    uint32_t most = level->searches_deeply ? DEEP_ROUNDS
                    : level->searches
                        ? ORDINARY_ROUNDS
                        : wasm_code_size(runner->versions.latest->wasm) <= QUICK_ROUND_BYTES;
    bool goes_on = edits_module(work->settings) && !level->favors_speed;
    for (uint32_t round = 0; goes_on && round < most && !pass_out_of_time(&work->context); round++)
        goes_on = run_round(runner, level, round == 0);
}

static void finish(module_runner *runner, uint32_t growth) {
    step_optimize_functions(runner, growth);
    run_rounds(runner);
    run_phase(runner, AFTER_FUNCTIONS, 0);
    const settings *chosen = runner->work->settings;
    if (level_of(chosen)->only_size && edits_module(chosen) &&
        !settings_skip_pass(chosen, "polish"))
        step_polish_functions(runner);
    run_phase(runner, AT_END, 0);
}

/* Code that never ran shrinks by more than the default growth. Making it small first shows how much
 * room that leaves for inlining. Returns the bytes. */
static uint32_t shrink_cold_code(module_runner *runner) {
    const wasm_module *input = runner->input->wasm;
    for (uint32_t index = input->imported_function_count; index < input->functions.count; index++)
        if (profile_heat(runner->work->context.profile, index) == HEAT_COLD)
            VECTOR_PUSH(runner->work->memory, &runner->untidy, index);
    step_tidy_functions(runner);
    return (uint32_t)(wasm_code_size(input) - wasm_code_size(runner->versions.latest->wasm));
}

static void run_all(module_runner *runner) {
    job *work = runner->work;
    module_versions *versions = &runner->versions;
    size_t size = wasm_code_size(runner->input->wasm);
    uint32_t growth = growth_budget(work->settings, size);
    job_result before = *work->result;
    /* A profile says where inlining pays, which then gains more than the function passes can. */
    uint32_t share = work->context.profile != NULL ? growth - growth / 8 : growth / 2;
    bool lacks_room = work->context.profile != NULL && edits_module(work->settings) &&
                      growth != 0 && growth < size / AMPLE_GROWTH;
    uint32_t freed = lacks_room ? shrink_cold_code(runner) : 0;
    run_phase(runner, BEFORE_FUNCTIONS, share + freed);
    bool was_prepared = versions->latest != runner->input;
    finish(runner, growth - share + growth_left(runner, size - freed, share + freed));
    if (!was_prepared || wasm_code_size(versions->latest->wasm) <= size + growth)
        return;
    /* Inlining is a guess until the function passes have run, and now and then a wrong one. */
    *work->result = before;
    versions_end(versions, NULL);
    versions->latest = versions->saved = runner->input;
    finish(runner, growth);
}

static void run_end(module_runner *runner) {
    run_phase(runner, AT_END, 0);
}

typedef struct {
    module_runner runner;
    void (*run)(module_runner *runner);
} guarded_run;

static void start_run(void *data) {
    guarded_run *state = data;
    state->runner.versions.draft.failure = state->runner.work->memory->failure;
    state->run(&state->runner);
}

/* The snapshots' arenas must be released however it ends. */
static const module_snapshot *run_guarded(job *work, const module_snapshot *input,
                                          void (*run)(module_runner *runner)) {
    guarded_run state = {{work, input, .versions = {.latest = input, .saved = input}}, run};
    failure caught;
    bool has_finished = attempt_run(work->memory, &caught, start_run, &state);
    versions_end(&state.runner.versions, has_finished ? work->memory : NULL);
    if (!has_finished)
        attempt_pass_on(work->memory, &caught);
    return state.runner.versions.latest;
}

const module_snapshot *optimize_code(job *work, const module_snapshot *input) {
    return run_guarded(work, input, run_all);
}

const module_snapshot *arrange_code(job *work, const module_snapshot *input) {
    return run_guarded(work, input, run_end);
}
