/* Finding and running other programs, without a shell, and this program's own file. */
#ifndef CLI_SYSTEM_PROGRAMS_H
#define CLI_SYSTEM_PROGRAMS_H

#include "cli/system/files.h"

#ifdef _WIN32
#define EXECUTABLE_SUFFIX ".exe"
#else
#define EXECUTABLE_SUFFIX ""
#endif

typedef struct {
    int error; /* an errno if it could not be run, and then the rest means nothing */
    bool was_killed;
    int status;               /* its exit status, which is not 0 if it was killed */
    byte_span output, errors; /* if captured; each is followed by a zero byte */
} program_outcome;

/* `arguments` ends in NULL. Its first is a path, or a name to look for on PATH. These wait for the
 * program, which in the first case shares this one's standard streams. */
program_outcome program_run(arena *memory, const char *const *arguments);
program_outcome program_capture(arena *memory, const char *const *arguments, byte_span input);

/* Every program of that name on PATH, in order. On Windows: NAME.exe, NAME.cmd and NAME.bat. */
path_list programs_named(arena *memory, const char *name);

/* At the end of its symbolic links. NULL if the system does not say. */
const char *program_own_path(arena *memory);
/* Makes `path` run this program, in place of any file that is there: by a symbolic link, or on
 * Windows by a copy, with copies of its libraries beside it. Returns 0 or an errno. */
int program_link_self(arena *memory, const char *path);

#endif
