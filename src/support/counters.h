/* What happened during a run. The fields come from the counter table, as does --stats. Each thread
 * counts on its own and the sums are taken at the end. */
#ifndef SUPPORT_COUNTERS_H
#define SUPPORT_COUNTERS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
#define COUNTER(field, help) uint64_t field;
#include "support/counters.def"
#undef COUNTER
} counters;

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
