/* The progress line, for a terminal on standard error. */
#ifndef CLI_SYSTEM_PROGRESS_H
#define CLI_SYSTEM_PROGRESS_H

#include <stdint.h>

/* A job's progress function. It needs no state. */
void progress_show(void *state, uint64_t done, uint64_t total);
/* Does nothing if no line is showing. */
void progress_clear(void);

#endif
