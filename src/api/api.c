/* The public C API: each object is an arena with its own error path, around the job. */
#include "wasm-superopt/wasm-superopt.h"

#include "driver/job.h"
#include "driver/options.h"
#include "support/counters.h"
#include "support/float_mode.h"

#include <stdlib.h>
#include <string.h>

struct wasm_superopt_options {
    failure failure;
    arena memory;
    settings settings;
    VECTOR(profile_file) profiles;
    const char *rules_name;
    byte_span rules;
};

struct wasm_superopt_result {
    failure failure;
    arena memory;
    const job_result *done; /* NULL after a failure */
};

const char *wasm_superopt_version(void) {
    return WASM_SUPEROPT_VERSION;
}

wasm_superopt_options *wasm_superopt_options_create(void) {
    wasm_superopt_options *options = calloc(1, sizeof *options);
    if (options != NULL) {
        options->memory.failure = &options->failure;
        options->settings = settings_default();
    }
    return options;
}

void wasm_superopt_options_destroy(wasm_superopt_options *options) {
    if (options != NULL)
        arena_release(&options->memory);
    free(options);
}

static char *copy_text(arena *memory, const char *text) {
    return text != NULL ? arena_copy(memory, text, strlen(text) + 1) : NULL;
}

static void set_option(arena *memory, settings *chosen, char *name, const char *value) {
    char *equals = value == NULL ? strchr(name, '=') : NULL;
    if (equals != NULL) {
        *equals = '\0';
        value = equals + 1;
    }
    if (value == NULL && (settings_set_level(chosen, name) || settings_set_feature(chosen, name)))
        return;
    const char *long_name = option_long_name(name);
    const option_row *row = long_name != NULL ? option_find(setting_rows, long_name) : NULL;
    if (row == NULL)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "unknown option %s", name);
    const char *wanted = option_assign(row, chosen, value);
    if (wanted != NULL)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s takes %s", name, wanted);
    const char *complaint = settings_check(chosen);
    if (complaint != NULL)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s", complaint);
}

const char *wasm_superopt_options_set(wasm_superopt_options *options, const char *name,
                                      const char *value) {
    if (setjmp(options->failure.jump) != 0)
        return options->failure.message;
    arena *memory = &options->memory;
    settings changed = options->settings;
    set_option(memory, &changed, copy_text(memory, name != NULL ? name : ""),
               copy_text(memory, value));
    options->settings = changed;
    return NULL;
}

const char *wasm_superopt_options_add_profile(wasm_superopt_options *options, const char *name,
                                              const char *text, size_t size) {
    if (setjmp(options->failure.jump) != 0)
        return options->failure.message;
    arena *memory = &options->memory;
    profile_file file = {copy_text(memory, name != NULL ? name : ""),
                         {arena_copy(memory, text, size), size}};
    VECTOR_PUSH(memory, &options->profiles, file);
    return NULL;
}

const char *wasm_superopt_options_set_rules(wasm_superopt_options *options, const char *name,
                                            const char *text, size_t size) {
    if (setjmp(options->failure.jump) != 0)
        return options->failure.message;
    byte_span rules = {arena_copy(&options->memory, text, size), size};
    options->rules_name = copy_text(&options->memory, name != NULL ? name : "");
    options->rules = rules;
    return NULL;
}

static void run_guarded(wasm_superopt_result *result, const job_request *request, byte_span input) {
    if (setjmp(result->failure.jump) != 0)
        return;
    result->done = job_run(&result->memory, request, input);
}

wasm_superopt_result *wasm_superopt_optimize(const wasm_superopt_options *options,
                                             const uint8_t *input, size_t size) {
    wasm_superopt_result *result = calloc(1, sizeof *result);
    if (result == NULL)
        return NULL;
    result->memory.failure = &result->failure;
    job_request request = {.settings = &options->settings,
                           .profiles = options->profiles.items,
                           .profile_count = options->profiles.count,
                           .rules_name = options->rules_name,
                           .rules = options->rules};
    fenv_t callers_mode = float_mode_reset();
    run_guarded(result, &request, (byte_span){input, size});
    float_mode_restore(&callers_mode);
    return result;
}

void wasm_superopt_result_destroy(wasm_superopt_result *result) {
    if (result != NULL)
        arena_release(&result->memory);
    free(result);
}

const char *wasm_superopt_result_error(const wasm_superopt_result *result, size_t *offset) {
    if (offset != NULL)
        *offset = result->done == NULL ? result->failure.offset : SIZE_MAX;
    return result->done == NULL ? result->failure.message : NULL;
}

const uint8_t *wasm_superopt_result_output(const wasm_superopt_result *result, size_t *size) {
    byte_span output = result->done != NULL ? result->done->output : (byte_span){0};
    *size = output.size;
    return output.data;
}

const char *wasm_superopt_result_warning(const wasm_superopt_result *result, size_t index) {
    const job_result *done = result->done;
    return done != NULL && index < done->warnings.count ? done->warnings.items[index] : NULL;
}

const char *wasm_superopt_result_statistic(const wasm_superopt_result *result, size_t index,
                                           uint64_t *value) {
    if (result->done == NULL || index >= COUNTER_COUNT)
        return NULL;
    *value = counter_value(&result->done->counters, &counter_rows[index]);
    return counter_rows[index].name;
}
