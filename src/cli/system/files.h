/* Paths, and reading whole files. Errors leave through the arena and do not name the file. */
#ifndef CLI_SYSTEM_FILES_H
#define CLI_SYSTEM_FILES_H

#include "support/vector.h"

/* The largest module that engines take, and so the largest file that is read. */
#define FILE_SIZE_LIMIT ((size_t)1 << 30)

bool path_is_standard_stream(const char *path);
bool path_has_extension(const char *path, const char *extension);
const char *path_last_part(const char *path);
const char *path_folder(arena *memory, const char *path);
/* What `path` names when it is taken from `folder`. */
const char *path_resolve(arena *memory, const char *folder, const char *path);

/* What is read is followed by a zero byte, so that text can be used as a string. */
byte_span file_read(arena *memory, const char *path);
/* Reads to the end, and closes the descriptor if that fails. */
byte_span file_read_descriptor(arena *memory, int descriptor);

/* Returns false with errno set. */
bool file_write_descriptor(int descriptor, byte_span bytes);

#endif
