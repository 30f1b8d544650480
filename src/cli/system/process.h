/* This process, and what surrounds it. */
#ifndef CLI_SYSTEM_PROCESS_H
#define CLI_SYSTEM_PROCESS_H

#include "support/arena.h"

#include <stdio.h>

/* Comes first in main. Afterwards files and standard streams carry bytes unchanged, a terminal
 * shows UTF-8, and writing past a limit on file size is an error to report. */
void process_prepare(void);

/* For the programs that it starts. Returns 0 or an errno. */
int process_set_variable(const char *name, const char *value);

/* The machine's name and the process's number, which no other running process has together. */
const char *process_name(arena *memory);
void process_sleep(unsigned seconds);

/* Runs `work` to its end before an interrupt or a request to end takes effect. */
void process_run_uninterrupted(void (*work)(void *state), void *state);

/* The user's folders, by the custom of the system. NULL if the environment names none. */
const char *process_home_folder(void);
const char *process_cache_folder(arena *memory);

bool stream_is_terminal(FILE *stream);
/* Of the terminal on standard error, or 0 if that is not known. */
int terminal_columns(void);

#endif
