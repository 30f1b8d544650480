/* Work for other machines, in a Redis stream that all workers of one build read as a consumer
 * group. A job names a parcel, which holds a module and its options, and one function of it. The
 * result comes back through the cache, so nobody ever has to wait for a worker. Once a queue has
 * failed it acts as if there were no workers and no jobs. */
#ifndef CACHE_QUEUE_H
#define CACHE_QUEUE_H

#include "cache/key.h"

typedef struct queue queue;

typedef struct {
    cache_key_text parcel;
    uint32_t function_index;
    uint32_t growth_allowance;
    /* Of a job that has been taken: */
    char id[48];
    bool is_orphan; /* another worker took it and never finished */
} queue_job;

/* Returns NULL only if memory has run out. */
queue *queue_open(const char *url);
const char *queue_trouble(const queue *jobs);
void queue_close(queue *jobs);

/* Says that the caller is now computing this result. Returns false if another already is.
 * This alone may be called from several threads at once. */
bool queue_claim(queue *jobs, cache_key result);

bool queue_has_workers(queue *jobs);
/* The jobs need only their function and allowance. */
void queue_offer(queue *jobs, byte_span parcel, const queue_job *offered, uint32_t count);

/* Waits up to a second for a job: a new one, or one that has been left for `orphan_seconds`. */
bool queue_take(queue *jobs, const char *worker_name, double orphan_seconds, queue_job *job);
/* Reads the first of a list of stream entries, if there is one. One with other fields than a job's
 * names no parcel. */
struct redisReply;
bool queue_read_job(const struct redisReply *entries, queue_job *job);
/* Appends the job's parcel, unless it has expired or is not what its name says. */
bool queue_fetch(queue *jobs, const queue_job *job, arena *memory, byte_vector *parcel);
void queue_finish(queue *jobs, const queue_job *job);

#endif
