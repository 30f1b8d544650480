/* The file system of Linux, macOS and Emscripten. */
#include "support/system/file_system.h"

#ifndef _WIN32
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static int convert(int result, const struct stat *found, file_status *status) {
    if (result != 0)
        return errno;
    file_type type = S_ISREG(found->st_mode)   ? FILE_REGULAR
                     : S_ISDIR(found->st_mode) ? FILE_FOLDER
                     : S_ISCHR(found->st_mode) ? FILE_DEVICE
                                               : FILE_OTHER;
    *status = (file_status){type, (uint64_t)found->st_size, (uint64_t)found->st_dev, found->st_ino};
    return 0;
}

int file_status_of(const char *path, file_status *status) {
    struct stat found;
    return convert(stat(path, &found), &found, status);
}

int file_status_of_descriptor(int descriptor, file_status *status) {
#ifdef __EMSCRIPTEN__
    /* Its fstat goes by a file's name, and a standard stream has none. */
    if (descriptor <= STDERR_FILENO) {
        *status = (file_status){FILE_OTHER, 0, UINT64_MAX, (uint64_t)descriptor};
        return 0;
    }
#endif
    struct stat found;
    return convert(fstat(descriptor, &found), &found, status);
}

int file_check_writing(const char *path) {
#ifdef __EMSCRIPTEN__
    return access(path, W_OK) == 0 ? 0 : errno;
#else
    return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0 ? 0 : errno;
#endif
}

int file_remove(const char *path) {
    return remove(path) == 0 ? 0 : errno;
}

int folder_make_one(const char *path, folder_access access) {
    return mkdir(path, access == FOLDER_PRIVATE ? 0700 : 0777) == 0 ? 0 : errno;
}

bool path_is_separator(char letter) {
    return letter == '/';
}

int path_root_length(const char *path) {
    return path[0] == '/';
}
#endif
