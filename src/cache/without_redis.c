/* Stands in for server.c and queue.c in a build without hiredis: every queue has failed. */
#include "cache/backend.h"
#include "cache/queue.h"
#include "cache/server.h"

#include <stdlib.h>

static const char cause[] = "this build has no Redis client";

cache_backend *redis_backend_open(const char *url) {
    (void)url;
    return cache_backend_failed(cause);
}

cache_totals server_cache_measure(arena *memory, const char *url) {
    (void)url;
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s", cause);
}

void server_cache_clear(arena *memory, const char *url) {
    server_cache_measure(memory, url);
}

struct queue {
    const char *trouble;
};

queue *queue_open(const char *url) {
    (void)url;
    queue *jobs = malloc(sizeof *jobs);
    if (jobs != NULL)
        jobs->trouble = cause;
    return jobs;
}

const char *queue_trouble(const queue *jobs) {
    return jobs->trouble;
}

void queue_close(queue *jobs) {
    free(jobs);
}

bool queue_claim(queue *jobs, cache_key result) {
    (void)jobs, (void)result;
    return true;
}

bool queue_has_workers(queue *jobs) {
    (void)jobs;
    return false;
}

void queue_offer(queue *jobs, byte_span parcel, const queue_job *offered, uint32_t count) {
    (void)jobs, (void)parcel, (void)offered, (void)count;
}

bool queue_take(queue *jobs, const char *worker_name, double orphan_seconds, queue_job *job) {
    (void)jobs, (void)worker_name, (void)orphan_seconds, (void)job;
    return false;
}

bool queue_fetch(queue *jobs, const queue_job *job, arena *memory, byte_vector *parcel) {
    (void)jobs, (void)job, (void)memory, (void)parcel;
    return false;
}

void queue_finish(queue *jobs, const queue_job *job) {
    (void)jobs, (void)job;
}
