/* Both ends of the work that a job hands to other machines. */
#ifndef DRIVER_CACHING_SERVICE_H
#define DRIVER_CACHING_SERVICE_H

#include "cache/queue.h"
#include "driver/caching/entries.h"
#include "driver/job.h"

/* All that a worker needs to give the bytes that the job itself would. */
byte_span service_pack(arena *memory, const wasm_module *module, const job_request *request,
                       const pass_context *context);

/* A parcel as a worker has read it. It points into itself, so it cannot be copied. */
typedef struct {
    settings settings;
    function_task task;
    module_fingerprint fingerprint;
} service_parcel;

/* Fills in a zeroed parcel from any bytes, or fails with FAILURE_INPUT. Either way the caller
 * destroys its task's synthesis session. */
void service_unpack(arena *memory, byte_span bytes, job_cache *results, service_parcel *parcel);
/* Points the parcel's task at the job's function. Returns false if there is no such function. */
bool service_select(service_parcel *parcel, const queue_job *job);

typedef enum {
    SERVICE_IDLE,    /* no job came within a second */
    SERVICE_SKIPPED, /* its result was there or on its way, or its parcel was gone or unfit */
    SERVICE_DONE,
    SERVICE_CUT_OFF, /* the server cannot be used; a later step connects again */
} service_event;

typedef struct service service;

/* Returns NULL if memory has run out. The strings must outlive it. */
service *service_create(const char *url, const char *worker_name, double orphan_seconds);
/* Takes one job. `job` says which it was. */
service_event service_step(service *server, queue_job *job);
const char *service_trouble(const service *server);
void service_destroy(service *server);

#endif
