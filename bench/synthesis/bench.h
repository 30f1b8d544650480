/* What the benchmarks of the search share. */
#ifndef BENCH_SYNTHESIS_BENCH_H
#define BENCH_SYNTHESIS_BENCH_H

#include "support/arena.h"

#include <stdio.h>
#include <time.h>

static inline double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Gives `run` an arena, and turns a failure in it into a message and an exit status. */
static inline int bench_main(int (*run)(arena *memory, char **arguments), char **arguments) {
    static failure caught;
    static arena memory = {.failure = &caught};
    if (setjmp(caught.jump) != 0) {
        (void)fprintf(stderr, "%s: %s\n", arguments[0], caught.message);
        return 1;
    }
    return run(&memory, arguments + 1);
}

#endif
