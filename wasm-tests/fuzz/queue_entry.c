/* A libFuzzer target for what a worker is sent. The input is a server's reply with a job, a zero
 * byte, and the job's parcel. The worker must pass the job over, or do it without a fault. */
#include "support/fuzz.h"

#include "driver/caching/service.h"
#include "synth/session.h"

#include <hiredis/hiredis.h>
#include <string.h>

enum { INPUTS_PER_JOB = 4, MOST_COUNT_DIGITS = 3 };

/* hiredis allocates for all that a list announces, before any of it has come. */
static bool announces_long_list(byte_span text) {
    for (size_t i = 0; i < text.size; i++)
        if (text.data[i] == '*' &&
            strcspn((const char *)text.data + i, "\r") > 1 + MOST_COUNT_DIGITS)
            return true;
    return false;
}

static bool read_job(byte_span text, queue_job *job) {
    redisReader *reader = redisReaderCreate();
    void *reply = NULL;
    if (reader != NULL && !announces_long_list(text) &&
        redisReaderFeed(reader, (const char *)text.data, text.size) == REDIS_OK)
        redisReaderGetReply(reader, &reply);
    bool found = queue_read_job(reply, job);
    freeReplyObject(reply);
    redisReaderFree(reader);
    return found;
}

/* Here, so that what they hold can be freed after a failure. */
static queue_job job;
static service_parcel parcel;

static void work_on(arena *memory, byte_span bytes) {
    service_unpack(memory, bytes, &(job_cache){0}, &parcel);
    cache_key key;
    if (!service_select(&parcel, &job) || !recall_key(&parcel.fingerprint, &parcel.task, &key) ||
        bytes.size % INPUTS_PER_JOB != 0)
        return;
    parcel.settings.effort = parcel.settings.effort != 0;
    thread_tools tools = {0};
    function_outcome outcome = task_optimize(&tools, &parcel.task);
    /* A parcel may forbid features that its module needs, and the worker then keeps the old code.
     */
    if (outcome.kind == OUTCOME_FAULT && strstr(outcome.reason, "needs --enable-") == NULL)
        fuzz_report("a self-check failed", outcome.reason);
    thread_tools_release(&tools, &(counters){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *end = memchr(data, 0, size);
    if (end == NULL || !read_job((byte_span){data, (size_t)(end - data)}, &job))
        return 0;
    parcel = (service_parcel){0};
    fuzz_accepts(work_on, (byte_span){end + 1, size - (size_t)(end + 1 - data)});
    synth_session_destroy(parcel.task.context.synthesis);
    return 0;
}
