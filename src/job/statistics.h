/* The counter table as data. */
#ifndef JOB_STATISTICS_H
#define JOB_STATISTICS_H

#include "support/counters.h"

#include <stddef.h>

typedef struct {
    const char *name;
    const char *help;
    size_t offset;
} counter_row;

enum { COUNTER_COUNT = sizeof(counters) / sizeof(uint64_t) };

extern const counter_row counter_rows[COUNTER_COUNT];

uint64_t counter_value(const counters *counted, const counter_row *row);
void counters_add(counters *sum, const counters *part);

#endif
