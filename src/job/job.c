/* A job from end to end: read and validate, optimize the functions, write. */
#include "job/job.h"

#include "job/functions.h"
#include "job/pool.h"
#include "wasm/component.h"
#include "wasm/identify.h"
#include "wasm/validate.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void job_warn(job *work, const char *format, ...) {
    char message[512];
    va_list values;
    va_start(values, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    (void)vsnprintf(message, sizeof message, format, values);
    va_end(values);
    VECTOR_PUSH(work->memory, &work->result->warnings,
                arena_copy(work->memory, message, strlen(message) + 1));
}

static size_t code_bytes(const wasm_module *module) {
    const wasm_section *code = wasm_find_section(module, SECTION_CODE);
    return code != NULL ? code->payload.size : 0;
}

static void count_input(counters *counted, const wasm_module *module) {
    counted->input_code_bytes += code_bytes(module);
    counted->functions += module->functions.count - module->imported_function_count;
    for (uint32_t i = 0; i < module->functions.count; i++)
        counted->body_bytes += module->functions.items[i].body.size;
}

static byte_span rewrite_module(job *work, const wasm_module *module) {
    const emitted_function *emitted = optimize_functions(work, module);
    byte_span *bodies = ARENA_ARRAY(work->memory, byte_span, module->functions.count);
    for (uint32_t i = 0; i < module->functions.count; i++)
        bodies[i] = emitted[i].body;
    return wasm_write_module(work->memory, module, bodies);
}

static byte_span optimize_module(void *state, byte_span input) {
    job *work = state;
    wasm_module *module = wasm_read_module(work->memory, input);
    wasm_validate_module(work->memory, module);
    count_input(&work->result->counters, module);
    const job_request *request = work->request;
    if (request->profile_count != 0)
        work->context.profile =
            profile_read(work->memory, module, request->profiles, request->profile_count);
    bool copies = work->settings->level == LEVEL_0 && !work->settings->roundtrip;
    byte_span output = copies ? input : rewrite_module(work, module);
    work->result->counters.output_code_bytes += code_bytes(wasm_read_module(work->memory, output));
    return output;
}

static byte_span optimize_file(job *work, byte_span input) {
    if (!wasm_is_component(input))
        return optimize_module(work, input);
    if (work->request->profile_count != 0)
        arena_fail(work->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "a profile describes one core module, and this is a component");
    return wasm_rewrite_component(work->memory, input, optimize_module, work);
}

static void acquire_tools(job *work) {
    const settings *chosen = work->settings;
    work->context.settings = chosen;
    if (chosen->time_limit > 0)
        work->context.deadline = clock_seconds() + chosen->time_limit;
    uint32_t thread_count = pool_thread_count(chosen->jobs, UINT32_MAX);
    work->workers = ARENA_ARRAY(work->memory, worker, thread_count);
    work->worker_count = thread_count;
}

static void release_tools(job *work) {
    for (uint32_t i = 0; i < work->worker_count; i++)
        worker_release(&work->workers[i], &work->result->counters);
}

static bool run_guarded(job *work, byte_span input) {
    if (setjmp(work->memory->failure->jump) != 0)
        return false;
    acquire_tools(work);
    work->result->output = optimize_file(work, input);
    return true;
}

job_result *job_run(arena *memory, const job_request *request, byte_span input) {
    job work = {.memory = memory,
                .request = request,
                .settings = request->settings,
                .result = ARENA_NEW(memory, job_result)};
    failure *callers = memory->failure;
    failure own;
    memory->failure = &own;
    bool succeeded = run_guarded(&work, input);
    memory->failure = callers;
    release_tools(&work);
    if (!succeeded)
        arena_fail(memory, own.kind, own.offset, "%s", own.message);
    work.result->counters.input_bytes = input.size;
    work.result->counters.output_bytes = work.result->output.size;
    return work.result;
}
