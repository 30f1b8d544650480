/* Writing the files of a run, so that a failure leaves the old ones as they were. */
#ifndef CLI_SYSTEM_OUTPUT_H
#define CLI_SYSTEM_OUTPUT_H

#include "support/vector.h"

typedef struct {
    const char *path; /* "-" is standard output */
    byte_span bytes;
} output_file;

/* The errno that writing to `path` is sure to end in, or 0: no long job need run for nothing. */
int output_check(arena *memory, const char *path);

/* Writes all of them; or returns an errno and the file to blame, having changed none but streams.
 */
int output_write_all(arena *memory, const output_file *files, uint32_t count, uint32_t *culprit);

#endif
