/* What the parts of a job share. */
#ifndef DRIVER_STATE_H
#define DRIVER_STATE_H

#include "cache/queue.h"
#include "debug/debug.h"
#include "driver/caching/entries.h"
#include "driver/job.h"

typedef struct {
    arena *memory;
    const job_request *request;
    const settings *settings;
    byte_span input;
    job_result *result;
    debug_session debug;
    /* What every function's context starts as. It and the threads hold things outside the arena,
     * which job_run releases however the job ends. */
    pass_context context;
    index_map told; /* what the functions have been optimized with, as in driver/summaries.h */
    job_cache cache;
    synth_store store; /* for module passes; zeroed if there is none to trust */
    queue *queue;      /* of a cache that is shared, or NULL */
    thread_tools *threads;
    uint32_t thread_count;
} job;

__attribute__((format(printf, 2, 3))) void job_warn(job *work, const char *format, ...);

#endif
