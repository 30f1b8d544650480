/* The queue's commands. Everything that they store expires or is trimmed, so a server that clients
 * and workers leave at any moment does not fill up. */
#include "cache/queue.h"

#include "cache/connection.h"
#include "support/attempt.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PARCEL_SECONDS = 3600,
    CLAIM_SECONDS = 300,
    PRESENCE_SECONDS = 60,
    MOST_JOBS = 1000000,
    WAIT_MILLISECONDS = 1000
};

struct queue {
    pthread_mutex_t lock;
    server_connection connection;
    cache_key_text build; /* only a worker of the same build can give the same bytes */
    bool has_joined;
};

queue *queue_open(const char *url) {
    queue *jobs = calloc(1, sizeof *jobs);
    if (jobs == NULL || pthread_mutex_init(&jobs->lock, NULL) != 0) {
        free(jobs);
        return NULL;
    }
    jobs->build = key_text(key_of_tool());
    connection_open(&jobs->connection, url);
    return jobs;
}

const char *queue_trouble(const queue *jobs) {
    return jobs->connection.trouble[0] != '\0' ? jobs->connection.trouble : NULL;
}

void queue_close(queue *jobs) {
    connection_close(&jobs->connection);
    pthread_mutex_destroy(&jobs->lock);
    free(jobs);
}

bool queue_claim(queue *jobs, cache_key result) {
    pthread_mutex_lock(&jobs->lock);
    redisReply *reply =
        connection_ask(&jobs->connection, NULL, "SET " SERVER_PREFIX "claim:%s 1 NX EX %d",
                       key_text(result).text, CLAIM_SECONDS);
    pthread_mutex_unlock(&jobs->lock);
    bool is_ours = reply == NULL || reply->type != REDIS_REPLY_NIL;
    freeReplyObject(reply);
    return is_ours;
}

bool queue_has_workers(queue *jobs) {
    redisReply *reply = connection_ask(&jobs->connection, "NOPERM",
                                       "EXISTS " SERVER_PREFIX "workers:%s", jobs->build.text);
    bool exists = reply != NULL && reply->integer == 1;
    freeReplyObject(reply);
    return exists;
}

static cache_key_text name_of_parcel(const void *data, size_t size) {
    return key_text(key_add_bytes((cache_key){0, 0}, (byte_span){data, size}));
}

/* Each build has a stream of its own, which would outlive it. Its jobs are useless without their
 * parcels, and a worker makes the stream again. */
static void renew_stream(queue *jobs, uint32_t *unread) {
    connection_tell(&jobs->connection, unread, "EXPIRE " SERVER_PREFIX "jobs:%s %d",
                    jobs->build.text, PARCEL_SECONDS);
}

void queue_offer(queue *jobs, byte_span parcel, const queue_job *offered, uint32_t count) {
    cache_key_text name = name_of_parcel(parcel.data, parcel.size);
    uint32_t unread = 0;
    connection_tell(&jobs->connection, &unread, "SET " SERVER_PREFIX "parcel:%s %b EX %d",
                    name.text, parcel.data, parcel.size, PARCEL_SECONDS);
    for (uint32_t index = 0; index < count; index++)
        connection_tell(&jobs->connection, &unread,
                        "XADD " SERVER_PREFIX
                        "jobs:%s MAXLEN ~ %d * parcel %s function %u growth %u",
                        jobs->build.text, MOST_JOBS, name.text, offered[index].function_index,
                        offered[index].growth_allowance);
    renew_stream(jobs, &unread);
    connection_settle(&jobs->connection, NULL, &unread);
}

static const redisReply *element(const redisReply *reply, size_t index) {
    return reply != NULL && reply->type == REDIS_REPLY_ARRAY && index < reply->elements
               ? reply->element[index]
               : NULL;
}

static const char *text_of(const redisReply *reply) {
    return reply != NULL && reply->type == REDIS_REPLY_STRING ? reply->str : "";
}

bool queue_read_job(const redisReply *entries, queue_job *job) {
    const redisReply *entry = element(entries, 0);
    const redisReply *fields = element(entry, 1);
    (void)snprintf(job->id, sizeof job->id, "%s", text_of(element(entry, 0)));
    (void)snprintf(job->parcel.text, sizeof job->parcel.text, "%s", text_of(element(fields, 1)));
    job->function_index = (uint32_t)strtoul(text_of(element(fields, 3)), NULL, 10);
    job->growth_allowance = (uint32_t)strtoul(text_of(element(fields, 5)), NULL, 10);
    return job->id[0] != '\0';
}

static void join_group(queue *jobs) {
    freeReplyObject(connection_ask(&jobs->connection, "BUSYGROUP",
                                   "XGROUP CREATE " SERVER_PREFIX "jobs:%s workers 0 MKSTREAM",
                                   jobs->build.text));
    uint32_t unread = 0;
    renew_stream(jobs, &unread);
    connection_settle(&jobs->connection, NULL, &unread);
}

/* The group is gone after `cache clear` or a quiet hour, and is then made again. */
static bool note_group(queue *jobs, redisReply *reply) {
    jobs->has_joined = reply == NULL || reply->type != REDIS_REPLY_ERROR;
    freeReplyObject(reply);
    return jobs->has_joined;
}

/* A job may have been deleted or trimmed while it was pending. Redis 7 then forgets it, but 6.2
 * claims it for ever and names it only under JUSTID. It is taken as one without a parcel, so that
 * it is finished like any other. */
static bool take_orphan(queue *jobs, const char *worker_name, double orphan_seconds,
                        queue_job *job) {
    redisReply *reply =
        connection_ask(&jobs->connection, "NOGROUP",
                       "XAUTOCLAIM " SERVER_PREFIX "jobs:%s workers %s %lld 0 COUNT 1 JUSTID",
                       jobs->build.text, worker_name, (long long)(orphan_seconds * 1000));
    queue_job claimed = {0};
    (void)snprintf(claimed.id, sizeof claimed.id, "%s", text_of(element(element(reply, 1), 0)));
    if (!note_group(jobs, reply) || claimed.id[0] == '\0')
        return false;
    reply = connection_ask(&jobs->connection, NULL, "XRANGE " SERVER_PREFIX "jobs:%s %s %s",
                           jobs->build.text, claimed.id, claimed.id);
    if (!queue_read_job(reply, job))
        *job = claimed;
    freeReplyObject(reply);
    return queue_trouble(jobs) == NULL;
}

bool queue_take(queue *jobs, const char *worker_name, double orphan_seconds, queue_job *job) {
    server_connection *connection = &jobs->connection;
    const char *build = jobs->build.text;
    if (!jobs->has_joined)
        join_group(jobs);
    freeReplyObject(connection_ask(connection, NULL, "SET " SERVER_PREFIX "workers:%s 1 EX %d",
                                   build, PRESENCE_SECONDS));
    job->is_orphan = take_orphan(jobs, worker_name, orphan_seconds, job);
    if (job->is_orphan || !jobs->has_joined)
        return job->is_orphan;
    redisReply *reply = connection_ask(
        connection, "NOGROUP UNBLOCKED",
        "XREADGROUP GROUP workers %s COUNT 1 BLOCK %d STREAMS " SERVER_PREFIX "jobs:%s >",
        worker_name, WAIT_MILLISECONDS, build);
    bool found = queue_read_job(element(element(reply, 0), 1), job);
    note_group(jobs, reply);
    return found;
}

typedef struct {
    arena *memory;
    byte_vector *parcel;
    redisReply *reply;
} fetched;

static void copy_parcel(void *state) {
    fetched *found = state;
    bytes_append(found->memory, found->parcel, found->reply->str, found->reply->len);
}

bool queue_fetch(queue *jobs, const queue_job *job, arena *memory, byte_vector *parcel) {
    fetched found = {memory, parcel,
                     connection_ask(&jobs->connection, "WRONGTYPE",
                                    "GET " SERVER_PREFIX "parcel:%s", job->parcel.text)};
    failure caught;
    bool is_whole =
        found.reply != NULL && found.reply->type == REDIS_REPLY_STRING &&
        strcmp(name_of_parcel(found.reply->str, found.reply->len).text, job->parcel.text) == 0 &&
        attempt_run(memory, &caught, copy_parcel, &found);
    freeReplyObject(found.reply);
    return is_whole;
}

void queue_finish(queue *jobs, const queue_job *job) {
    uint32_t unread = 0;
    connection_tell(&jobs->connection, &unread, "XACK " SERVER_PREFIX "jobs:%s workers %s",
                    jobs->build.text, job->id);
    connection_tell(&jobs->connection, &unread, "XDEL " SERVER_PREFIX "jobs:%s %s",
                    jobs->build.text, job->id);
    connection_settle(&jobs->connection, NULL, &unread);
}
