/* One run of the optimizer over a file's bytes. The command and the C API are both thin over it. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include "profile/profile.h"
#include "support/counters.h"
#include "support/settings.h"
#include "support/vector.h"

typedef struct {
    const settings *settings;
    const profile_file *profiles;
    uint32_t profile_count;
    /* Called on the caller's thread while functions are being optimized; may be NULL. */
    void (*progress)(void *state, uint64_t done, uint64_t total);
    void *progress_state;
    bool wants_records;
} job_request;

/* What happened to a function that changed. */
typedef struct {
    uint32_t index;
    byte_span name;
    size_t before, after; /* the sizes of its body */
    byte_span notes;      /* the passes' lines about it */
} function_record;

typedef struct {
    byte_span output;
    counters counters;
    VECTOR(const char *) warnings;
    VECTOR(function_record) records; /* if they were asked for */
} job_result;

/* Bad input leaves through the arena's failure. The result lives in the arena and may point into
 * the input. */
job_result *job_run(arena *memory, const job_request *request, byte_span input);

#endif
