/* What the library and the command both ask of the file system. Paths are UTF-8 on Windows, and
 * any bytes elsewhere. A function that returns an int returns 0 or an errno. */
#ifndef SUPPORT_SYSTEM_FILE_SYSTEM_H
#define SUPPORT_SYSTEM_FILE_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    FILE_OTHER, /* a pipe or a socket, for one */
    FILE_REGULAR,
    FILE_FOLDER,
    FILE_DEVICE, /* a terminal or a null device */
} file_type;

typedef struct {
    file_type type;
    uint64_t size;
    uint64_t volume, number; /* together they tell it from every other file */
} file_status;

/* Follows symbolic links. */
int file_status_of(const char *path, file_status *status);
int file_status_of_descriptor(int descriptor, file_status *status);
bool file_exists(const char *path);
/* Whether this process may write to the file or folder. */
int file_check_writing(const char *path);

/* A file, a link or an empty folder. */
int file_remove(const char *path);

typedef enum { FOLDER_SHARED, FOLDER_PRIVATE } folder_access;
int folder_make_one(const char *path, folder_access access);
/* Makes what it can of the folders on the way to `path`. Using the path then shows any fault. */
void folder_make_parents(const char *path, folder_access access);

bool path_is_separator(char letter);
/* Of the "/", "C:\" or "C:" that it starts with, if any. */
int path_root_length(const char *path);

#endif
