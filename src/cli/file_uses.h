/* The files that a run is going to read and write, checked against each other before any work. */
#ifndef CLI_FILE_USES_H
#define CLI_FILE_USES_H

#include "cli/command.h"

typedef enum {
    CONTENT_MODULE,
    CONTENT_REPORT,
    CONTENT_SOURCE_MAP,
    CONTENT_SYMBOL_MAP,
    CONTENT_PROFILE,
    CONTENT_RULES,
    CONTENT_MINED_RULES, /* what some rules miss, and so no replacement for them */
    CONTENT_CACHE,
} file_content;

typedef struct {
    file_content content;
    const char *path;
    const char *option; /* that writes it; NULL if it is read */
} file_use;

typedef struct {
    invocation *call;
    VECTOR(file_use) list;
} file_uses;

/* These ignore a NULL path. */
void file_uses_read(file_uses *uses, file_content content, const char *path);
void file_uses_write(file_uses *uses, file_content content, const char *option, const char *path);
/* The cache that the settings name, if it is a file. */
void file_uses_cache(file_uses *uses);

/* Exits if an output cannot be written, or would take the place of another output, of an input that
 * it is not the new version of, or of any module without being one. */
void file_uses_check(const file_uses *uses);

bool file_uses_take_standard_output(const file_uses *uses);

#endif
