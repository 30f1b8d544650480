/* What happened during a run. The fields come from the counter table, as does --stats. Each thread
 * counts on its own and the sums are taken at the end. */
#ifndef SUPPORT_COUNTERS_H
#define SUPPORT_COUNTERS_H

#include <stdint.h>

typedef struct {
#define COUNTER(field, help) uint64_t field;
#include "support/counters.def"
#undef COUNTER
} counters;

#endif
