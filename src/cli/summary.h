/* What a run tells the user: the closing line and --stats. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "driver/job.h"

#include <stdio.h>

typedef struct {
    const char *input_name;
    byte_span input;
    const settings *settings;
    const job_result *result;
    double seconds;
} finished_run;

void print_summary(FILE *stream, const finished_run *run);
void print_statistics(FILE *stream, const finished_run *run);
void print_statistics_json(FILE *stream, const finished_run *run);

/* By how many percent `after` is above `before`. */
double percent_change(uint64_t before, uint64_t after);

#endif
