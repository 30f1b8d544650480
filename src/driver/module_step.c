/* Each pass's edit is committed, which validates it, and is proved under --prove. If either fails,
 * the snapshot from before the pass goes on. */
#include "driver/module_step.h"

#include "driver/emitted.h"
#include "driver/functions.h"
#include "driver/options.h"
#include "driver/proofs/modules.h"
#include "driver/trials.h"
#include "support/attempt.h"

/* A pass that is told what the checker could not follow seldom needs a third attempt. */
enum { MOST_ATTEMPTS = 3 };

typedef struct {
    module_edit *edit;
    const module_snapshot *result;
} commit_attempt;

static void commit(void *data) {
    commit_attempt *state = data;
    state->result = edit_commit(state->edit);
}

static const module_snapshot *commit_checked(job *work, module_edit *edit, const char *step) {
    commit_attempt state = {edit, edit->base};
    failure caught;
    if (!attempt_reading(edit->memory, &caught, commit, &state)) {
        work->result->counters.failed_self_checks++;
        job_warn(work, "a self-check failed after %s, which was left undone: %s", step,
                 caught.message);
    }
    return state.result;
}

/* One run of a pass. */
typedef struct {
    module_edit *edit;
    counters counted;
    trial_vector trials;
    const module_snapshot *result;
    bool is_refused; /* by the checker, as a whole */
} pass_attempt;

/* `is_unproved` gains the functions that the checker could not follow. */
static void attempt_pass(module_runner *runner, const module_pass *pass, uint32_t growth,
                         bool *is_unproved, pass_attempt *made) {
    job *work = runner->work;
    const settings *chosen = work->settings;
    arena *memory = &runner->versions.draft;
    const module_snapshot *before = runner->versions.latest;
    *made = (pass_attempt){.edit = edit_begin(memory, before), .result = before};
    module_pass_context context = {
        .settings = chosen,
        .counters = &made->counted,
        .growth_allowance = growth,
        .positions = {work->context.positions.table, before},
        .profile = pass->needs_profile ? profile_follow(memory, work->context.profile, before)
                                       : work->context.profile,
        .features = settings_allowed_features(chosen, before->wasm->features),
        .first = runner->input,
        .deadline = work->context.deadline,
        .store = work->store,
        .trials = &made->trials,
        .lost_trials = &runner->lost_trials,
        .hints =
            chosen->prove ? ARENA_ARRAY(memory, function_hint, made->edit->functions.count) : NULL,
        .is_unproved = is_unproved};
    if (pass->run(made->edit, &context))
        made->result = commit_checked(work, made->edit, pass->name);
    if (made->counted.failed_self_checks != 0)
        job_warn(work, "a self-check failed in %s, which left those functions as they were",
                 pass->name);
    if (made->result == before || !chosen->prove)
        return;
    edit_proof proof = {made->edit, chosen, context.hints, is_unproved,
                        &work->result->counters.steps_unproved};
    made->result = keep_proved_changes(&proof, made->result);
    made->is_refused = made->result == before;
}

/* The functions that the edit added have the ids from the base's limit on. */
static void note_untidy(module_runner *runner, const module_edit *edit,
                        const module_snapshot *after) {
    const module_snapshot *before = edit->base;
    arena *memory = runner->work->memory;
    for (uint32_t index = 0; index < before->wasm->functions.count; index++)
        if (edit->functions.items[index].is_replaced)
            VECTOR_PUSH(memory, &runner->untidy, before->ids[SPACE_FUNCTIONS][index]);
    for (uint32_t id = before->id_limits[SPACE_FUNCTIONS]; id < after->id_limits[SPACE_FUNCTIONS];
         id++)
        VECTOR_PUSH(memory, &runner->untidy, id);
}

static void advance_and_credit(module_runner *runner, const module_snapshot *after,
                               const char *name) {
    const wasm_module *before = runner->versions.latest->wasm;
    if (after != runner->versions.latest)
        record_module_saving(&runner->work->result->module_log, name, wasm_code_size(before),
                             wasm_code_size(after->wasm), wasm_standard_size(before),
                             wasm_standard_size(after->wasm));
    versions_advance(&runner->versions, after);
}

bool step_run_pass(module_runner *runner, const module_pass *pass, uint32_t growth) {
    job *work = runner->work;
    const module_snapshot *before = runner->versions.latest;
    bool *is_unproved = work->settings->prove ? ARENA_ARRAY(&runner->versions.draft, bool,
                                                            before->wasm->functions.count)
                                              : NULL;
    pass_attempt made;
    uint32_t attempts = 0;
    do
        attempt_pass(runner, pass, growth, is_unproved, &made);
    while (made.is_refused && pass->heeds_unproved && ++attempts < MOST_ATTEMPTS);
    if (made.result != before && pass->holds_trials) {
        module_edit *winners =
            trials_decide(work, made.edit, made.result, made.trials, &runner->lost_trials);
        made.result = winners != NULL ? commit_checked(work, winners, pass->name) : before;
    } else if (made.is_refused) {
        for (uint32_t number = 0; number < made.trials.count; number++)
            map_put(work->memory, &runner->lost_trials, made.trials.items[number].key, 1);
    } else if (made.result != before) {
        note_untidy(runner, made.edit, made.result);
    }
    bool has_changed = made.result != before;
    if (has_changed)
        counters_add(&work->result->counters, &made.counted);
    /* What a follow-up removes, the pass before it has made needless. */
    advance_and_credit(runner, made.result, pass->follows_up ? pass[-1].name : pass->name);
    return has_changed;
}

static const module_snapshot *commit_emitted(module_runner *runner,
                                             const emitted_function *emitted) {
    const module_snapshot *snapshot = runner->versions.latest;
    module_edit *edit = edit_begin(&runner->versions.draft, snapshot);
    bool has_changed = false;
    for (uint32_t index = 0; index < edit->functions.count; index++) {
        if (emitted[index].body.size == 0)
            continue;
        edit_set_body(edit, index, trace_emitted(edit->memory, snapshot, index, &emitted[index]));
        has_changed = true;
    }
    runner->untidy.count = 0;
    return has_changed ? commit_checked(runner->work, edit, "the function passes") : snapshot;
}

void step_optimize_functions(module_runner *runner, uint32_t growth) {
    module_versions *versions = &runner->versions;
    const emitted_function *emitted =
        optimize_functions(runner->work, &versions->draft, versions->latest, growth);
    versions_advance(versions, commit_emitted(runner, emitted));
}

static bool *mark_untidy(module_runner *runner) {
    arena *memory = &runner->versions.draft;
    const module_snapshot *snapshot = runner->versions.latest;
    const uint32_t *indices = snapshot_indices(memory, snapshot, SPACE_FUNCTIONS);
    bool *is_wanted = ARENA_ARRAY(memory, bool, snapshot->wasm->functions.count);
    for (uint32_t place = 0; place < runner->untidy.count; place++)
        if (indices[runner->untidy.items[place]] != WASM_NO_INDEX)
            is_wanted[indices[runner->untidy.items[place]]] = true;
    return is_wanted;
}

void step_tidy_functions(module_runner *runner) {
    if (runner->untidy.count == 0)
        return;
    const emitted_function *emitted = optimize_again(runner->work, &runner->versions.draft,
                                                     runner->versions.latest, mark_untidy(runner));
    advance_and_credit(runner, commit_emitted(runner, emitted), "rounds");
}

void step_inform_functions(module_runner *runner) {
    const emitted_function *emitted = optimize_with_news(
        runner->work, &runner->versions.draft, runner->versions.latest, mark_untidy(runner));
    advance_and_credit(runner, commit_emitted(runner, emitted), "rounds");
}

void step_polish_functions(module_runner *runner) {
    module_versions *versions = &runner->versions;
    const emitted_function *emitted =
        polish_functions(runner->work, &versions->draft, versions->latest);
    advance_and_credit(runner, commit_emitted(runner, emitted), "polish");
}
