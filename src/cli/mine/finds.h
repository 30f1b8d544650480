/* Collects what synthesis finds during any number of jobs. */
#ifndef CLI_MINE_FINDS_H
#define CLI_MINE_FINDS_H

#include "support/map.h"
#include "synth/session.h"

#include <pthread.h>

/* How often something was found, and what all those occurrences save together. */
typedef struct {
    uint64_t occurrences;
    uint64_t executions; /* by the profile */
    int64_t bytes;
    int64_t cycles;
} find_totals;

typedef struct {
    byte_span key;
    synth_problem problem;
    synth_result result;
    find_totals totals;
} synthesis_find;

typedef struct {
    pthread_mutex_t lock;
    arena memory;
    failure failure;
    bool failed; /* memory ran out, so finds are missing */
    VECTOR(synthesis_find) finds;
    index_map places; /* 1 + an index into `finds`, by the key's hash */
} find_collector;

/* The collector must stay where it is until it is closed. */
synth_observer collector_open(find_collector *collector);
/* Puts the finds in an order that does not depend on the threads. Nothing may be added after. */
void collector_sort(find_collector *collector);
void collector_close(find_collector *collector);

void find_totals_add(find_totals *sum, const find_totals *more);

#endif
