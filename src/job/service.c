/* A parcel is read like any other input, and a result is stored under the key that this worker
 * computes for it, so no job can make it write anywhere else. */
#include "job/service.h"

#include "rules/set.h"
#include "support/attempt.h"
#include "verify/summary.h"
#include "wasm/validate.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct service {
    const char *url, *worker_name;
    double orphan_seconds;
    queue *jobs;
    job_cache cache;
    char trouble[256];
    worker tools;
    /* The parcel of the last job, unpacked. */
    arena memory;
    cache_key_text parcel;
    bool is_unpacked;
    settings settings;
    function_task task;
    module_fingerprint fingerprint;
    const queue_job *job;
};

byte_span service_pack(arena *memory, const wasm_module *module, const job_request *request,
                       const pass_context *context) {
    byte_vector parcel = {0};
    settings_encode(memory, &parcel, context->settings);
    wasm_write_unsigned(memory, &parcel, context->features);
    wasm_write_unsigned(memory, &parcel, context->keeps_lines);
    wasm_write_sized(memory, &parcel, request->rules);
    wasm_write_sized(memory, &parcel, module->bytes);
    return (byte_span){parcel.items, parcel.count};
}

static void forget_parcel(service *server) {
    synth_session_destroy(server->task.context.synthesis);
    server->task = (function_task){0};
    server->is_unpacked = false;
    server->parcel.text[0] = '\0';
    arena_release(&server->memory);
}

static void unpack(void *state) {
    service *server = state;
    arena *memory = &server->memory;
    byte_vector parcel = {0};
    if (!queue_fetch(server->jobs, server->job, memory, &parcel))
        return;
    wasm_reader reader = reader_over(memory, (byte_span){parcel.items, parcel.count}, 0);
    pass_context *context = &server->task.context;
    server->settings = settings_decode(&reader);
    context->settings = &server->settings;
    context->features = read_u32(&reader);
    context->keeps_lines = read_u32(&reader) != 0;
    job_request request = {.rules = read_sized(&reader)};
    wasm_module *module = wasm_read_module(memory, read_sized(&reader));
    wasm_validate_module(memory, module);
    server->task.module = module;
    server->task.changes = server->settings.prove ? summarize_functions(memory, module) : NULL;
    context->rules = rule_set_load(memory, request.rules.size != 0 ? "the job's rules" : NULL,
                                   request.rules, server->settings.effort);
    context->synthesis = server->settings.level > LEVEL_1 ? synth_session_create() : NULL;
    if (context->synthesis != NULL)
        job_cache_serve(&server->cache, context->synthesis);
    server->fingerprint = fingerprint_module(memory, module, &request, context);
    server->is_unpacked = true;
}

static bool prepare(service *server, const queue_job *job) {
    if (strcmp(server->parcel.text, job->parcel.text) != 0 || !server->is_unpacked) {
        failure caught;
        forget_parcel(server);
        server->job = job;
        server->parcel = job->parcel;
        attempt_run(&server->memory, &caught, unpack, server);
    }
    const wasm_module *module = server->task.module;
    server->task.function_index = job->function_index;
    server->task.context.growth_allowance = job->growth_allowance;
    return server->is_unpacked && job->function_index >= module->imported_function_count &&
           job->function_index < module->functions.count;
}

static service_event work_on(service *server, const queue_job *job) {
    cache_key key;
    if (!prepare(server, job) || !recall_key(&server->fingerprint, &server->task, &key) ||
        (job->is_orphan ? recall_has(&server->cache, key) : !queue_claim(server->jobs, key)))
        return SERVICE_SKIPPED;
    function_outcome outcome = worker_optimize(&server->tools, &server->task);
    remember_outcome(&server->cache, key, &server->task, &outcome);
    cache_flush(server->cache.store);
    worker_release(&server->tools, &(counters){0});
    return SERVICE_DONE;
}

static void disconnect(service *server) {
    forget_parcel(server);
    if (server->jobs != NULL)
        queue_close(server->jobs);
    if (server->cache.store != NULL)
        cache_close(server->cache.store);
    server->jobs = NULL;
    server->cache.store = NULL;
}

static bool is_connected(service *server) {
    const char *trouble = server->jobs == NULL || server->cache.store == NULL
                              ? "out of memory"
                              : queue_trouble(server->jobs);
    trouble = trouble != NULL ? trouble : cache_trouble(server->cache.store);
    if (trouble == NULL)
        return true;
    (void)snprintf(server->trouble, sizeof server->trouble, "%s", trouble);
    disconnect(server);
    return false;
}

service_event service_step(service *server, queue_job *job) {
    if (server->jobs == NULL) {
        server->jobs = queue_open(server->url);
        server->cache = job_cache_open(&(settings){.cache = server->url});
    }
    service_event event = SERVICE_IDLE;
    if (is_connected(server) &&
        queue_take(server->jobs, server->worker_name, server->orphan_seconds, job)) {
        event = work_on(server, job);
        queue_finish(server->jobs, job);
    }
    return server->jobs != NULL && is_connected(server) ? event : SERVICE_CUT_OFF;
}

service *service_create(const char *url, const char *worker_name, double orphan_seconds) {
    service *server = calloc(1, sizeof *server);
    if (server != NULL)
        *server =
            (service){.url = url, .worker_name = worker_name, .orphan_seconds = orphan_seconds};
    return server;
}

const char *service_trouble(const service *server) {
    return server->trouble;
}

void service_destroy(service *server) {
    disconnect(server);
    free(server);
}
