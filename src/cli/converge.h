/* --converge: optimizing the output again, for as long as that pays. */
#ifndef CLI_CONVERGE_H
#define CLI_CONVERGE_H

#include "driver/job.h"

/* A symbol map of a job's input, as it is for the output. */
byte_span symbols_after_job(arena *memory, byte_span symbols, const job_result *result);

/* Takes the result of `request`, and the output's symbol map or NULL. It updates the module, the
 * maps, the output's sizes and the warnings; the other counters and the records stay the first
 * run's. `start` is the clock_seconds from which --time-limit counts. */
void converge(arena *memory, job_request request, job_result *result, byte_span *symbols,
              double start);

#endif
