/* Paths, folders, and reading whole files. Errors leave through the arena and do not name the file.
 */
#ifndef CLI_SYSTEM_FILES_H
#define CLI_SYSTEM_FILES_H

#include "support/system/file_system.h"
#include "support/vector.h"

/* The largest module that engines take, and so the largest file that is read. */
#define FILE_SIZE_LIMIT ((size_t)1 << 30)

typedef VECTOR(const char *) path_list;

bool path_is_standard_stream(const char *path);
bool path_has_extension(const char *path, const char *extension);
const char *path_last_part(const char *path);
const char *path_folder(arena *memory, const char *path);
const char *path_inside(arena *memory, const char *folder, const char *name);
/* From the root. It need not exist. */
const char *path_absolute(arena *memory, const char *path);
/* What `path` names when it is taken from `folder`. */
const char *path_resolve(arena *memory, const char *folder, const char *path);

/* The value of an environment variable, if it is a path from a root; otherwise NULL. */
const char *folder_in_variable(const char *name);
/* Its names, but for "." and "..", in the order of their bytes. None if it cannot be read. */
path_list folder_list(arena *memory, const char *folder);
/* These return 0 or an errno. The first makes parents too, and is content if the folder exists.
 * The second makes a new folder for this user alone. */
int folder_make(arena *memory, const char *folder);
int folder_make_temporary(arena *memory, const char **folder);

/* What is read is followed by a zero byte, so that text can be used as a string. */
byte_span file_read(arena *memory, const char *path);
/* Reads to the end, and closes the descriptor if that fails. */
byte_span file_read_descriptor(arena *memory, int descriptor);

/* Returns false with errno set. */
bool file_write_descriptor(int descriptor, byte_span bytes);

#endif
