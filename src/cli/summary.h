/* What a run tells the user: progress, the closing line and --stats. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "job/job.h"

#include <stdio.h>

typedef struct {
    const char *input_name;
    byte_span input;
    const settings *settings;
    const job_result *result;
    double seconds;
} finished_run;

/* A job's progress function, for a terminal on standard error. It needs no state. */
void progress_show(void *state, uint64_t done, uint64_t total);
void progress_clear(void);

void print_summary(FILE *stream, const finished_run *run);
void print_statistics(FILE *stream, const finished_run *run);
void print_statistics_json(FILE *stream, const finished_run *run);

/* By how many percent `after` is above `before`. */
double percent_change(uint64_t before, uint64_t after);

#endif
