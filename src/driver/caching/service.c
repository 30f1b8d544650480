/* A parcel is read like any other input, and a result is stored under the key that this worker
 * computes for it, so no job can make it write anywhere else. */
#include "driver/caching/service.h"

#include "driver/options.h"
#include "driver/summaries.h"
#include "rules/set.h"
#include "support/attempt.h"
#include "support/level.h"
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
    thread_tools tools;
    /* The parcel of the last job, unpacked. */
    arena memory;
    cache_key_text parcel_name;
    bool is_unpacked;
    service_parcel parcel;
    const queue_job *job;
};

byte_span service_pack(arena *memory, const wasm_module *module, const job_request *request,
                       const pass_context *context) {
    byte_vector parcel = {0};
    settings_encode(memory, &parcel, context->settings);
    wasm_write_unsigned(memory, &parcel, context->features);
    wasm_write_sized(memory, &parcel, request->rules);
    wasm_write_sized(memory, &parcel, module->bytes);
    wasm_write_unsigned(memory, &parcel, module->features);
    return (byte_span){parcel.items, parcel.count};
}

void service_unpack(arena *memory, byte_span bytes, job_cache *results, service_parcel *parcel) {
    wasm_reader reader = reader_over(memory, bytes, 0);
    parcel->settings = settings_decode(&reader);
    const char *complaint = settings_check(&parcel->settings);
    if (complaint != NULL)
        READER_FAIL(&reader, "%s", complaint);
    pass_context *context = &parcel->task.context;
    context->settings = &parcel->settings;
    context->features = read_u32(&reader);
    job_request request = {.rules = read_sized(&reader)};
    wasm_module *module = wasm_read_module(memory, read_sized(&reader));
    const module_snapshot *snapshot = snapshot_of_input(memory, module, false, 1);
    module->features |= read_u32(&reader); /* those that the input only listed */
    parcel->task.module = module;
    batch_summaries summaries =
        summarize_batch(memory, snapshot, &parcel->settings, SUMMARIES_WITH_VALUES, false);
    context->summaries = summaries.used;
    parcel->task.checked = summaries.checked;
    context->rules = rule_set_load(memory, request.rules.size != 0 ? "the job's rules" : NULL,
                                   request.rules, parcel->settings.effort);
    context->synthesis = level_of(&parcel->settings)->searches ? synth_session_create() : NULL;
    if (context->synthesis != NULL)
        job_cache_serve(results, context->synthesis);
    parcel->fingerprint = fingerprint_module(memory, module, &request, context, summaries.checked);
}

bool service_select(service_parcel *parcel, const queue_job *job) {
    const wasm_module *module = parcel->task.module;
    parcel->task.function_index = job->function_index;
    parcel->task.context.growth_allowance = job->growth_allowance;
    return job->function_index >= module->imported_function_count &&
           job->function_index < module->functions.count;
}

static void forget_parcel(service *server) {
    synth_session_destroy(server->parcel.task.context.synthesis);
    server->parcel = (service_parcel){0};
    server->is_unpacked = false;
    arena_release(&server->memory);
}

static void fetch_and_unpack(void *state) {
    service *server = state;
    byte_vector bytes = {0};
    if (!queue_fetch(server->jobs, server->job, &server->memory, &bytes))
        return;
    service_unpack(&server->memory, span_of(bytes), &server->cache, &server->parcel);
    server->is_unpacked = true;
}

static bool prepare(service *server, const queue_job *job) {
    if (!server->is_unpacked || strcmp(server->parcel_name.text, job->parcel.text) != 0) {
        failure caught;
        forget_parcel(server);
        server->job = job;
        server->parcel_name = job->parcel;
        attempt_run(&server->memory, &caught, fetch_and_unpack, server);
    }
    return server->is_unpacked && service_select(&server->parcel, job);
}

static service_event work_on(service *server, const queue_job *job) {
    cache_key key;
    if (!prepare(server, job) ||
        !recall_key(&server->parcel.fingerprint, &server->parcel.task, &key) ||
        (job->is_orphan ? recall_has(&server->cache, key) : !queue_claim(server->jobs, key)))
        return SERVICE_SKIPPED;
    function_outcome outcome = task_optimize(&server->tools, &server->parcel.task);
    remember_outcome(&server->cache, key, &server->parcel.task, &outcome);
    cache_flush(server->cache.store);
    thread_tools_release(&server->tools, &(counters){0});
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
