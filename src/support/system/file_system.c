/* The part that is the same on every system. */
#include "support/system/file_system.h"

#include <stdlib.h>
#include <string.h>

bool file_exists(const char *path) {
    return file_status_of(path, &(file_status){0}) == 0;
}

void folder_make_parents(const char *path, folder_access access) {
    char *parent = calloc(strlen(path) + 1, 1);
    for (size_t end = 0; parent != NULL && path[end] != '\0'; end++) {
        if (end > (size_t)path_root_length(path) && path_is_separator(path[end]))
            (void)folder_make_one(parent, access);
        parent[end] = path[end];
    }
    free(parent);
}
