/* What each system does in its own way for the rest of this folder. Not for use outside it. A
 * function that returns an int returns 0 or an errno. */
#ifndef CLI_SYSTEM_HOST_H
#define CLI_SYSTEM_HOST_H

#include "cli/system/destination.h"
#include "cli/system/programs.h"

enum { STREAM_COUNT = 3 };

/* Runs a program on these descriptors as its standard streams, and waits for it. */
program_outcome host_run(arena *memory, const char *const *arguments,
                         const int streams[STREAM_COUNT]);
/* Adds the programs called `name` that are in the folder. */
void host_list_programs(arena *memory, const char *folder, const char *name, path_list *found);
extern const char host_path_delimiter[];

const char *host_temporary_folder(arena *memory);

/* destination_find for a path other than "-". */
destination host_follow(arena *memory, const char *path);

bool host_is_read_only(int descriptor);
/* Gives the open file at `copy` the permissions of the one at `path`. Returns whether it then has
 * the same owner and group too. */
bool host_copy_properties(const char *path, const char *copy, int descriptor);
/* In one step, whether or not `path` exists. */
int host_rename(const char *copy, const char *path);

#endif
