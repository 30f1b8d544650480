/* Follows symbolic links one at a time. realpath would give up on one that dangles, and would go
 * past a descriptor, as in /dev/stdout, to the name of whatever file that has open. */
#include "cli/system/destination.h"

#include "cli/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINK_LIMIT = 40 };

static bool is_same_node(const struct stat *first, const struct stat *second) {
    return first->st_dev == second->st_dev && first->st_ino == second->st_ino;
}

static destination stream_of(int descriptor) {
    destination found = {
        .kind = DESTINATION_STREAM, .path = "-", .folder = ".", .descriptor = descriptor};
    found.error = fstat(descriptor, &found.status) == 0 ? 0 : errno;
    return found;
}

/* Whether the links in this folder are some process's descriptors. */
static bool holds_descriptors(const char *folder) {
    struct stat own;
    struct stat status;
    char real[PATH_MAX];
    return stat("/proc/self/fd", &own) == 0 && stat(folder, &status) == 0 &&
           own.st_dev == status.st_dev && realpath(folder, real) != NULL &&
           strcmp(path_last_part(real), "fd") == 0;
}

static bool holds_own_descriptors(const char *folder) {
    char own[PATH_MAX];
    char real[PATH_MAX];
    return realpath("/proc/self", own) != NULL && realpath(folder, real) != NULL &&
           strncmp(real, own, strlen(own)) == 0 && real[strlen(own)] == '/';
}

/* Whether the descriptor appends or has moved on, so that what its file holds is earlier output. */
static bool is_log(arena *memory, const destination *found) {
    const char *folder = path_resolve(memory, found->folder, "../fdinfo");
    FILE *information = fopen(path_resolve(memory, folder, path_last_part(found->path)), "r");
    if (information == NULL)
        return true;
    char position[32] = "";
    char flags[32] = "";
    int count = fscanf(information, "pos: %31s flags: %31s", position, flags);
    (void)fclose(information);
    return count != 2 || strcmp(position, "0") != 0 || (strtoul(flags, NULL, 8) & O_APPEND) != 0;
}

static destination as_descriptor(arena *memory, destination found) {
    if (S_ISREG(found.status.st_mode) && found.status.st_size != 0 && !is_log(memory, &found)) {
        found.kind = DESTINATION_OPEN_FILE;
        return found;
    }
    found.kind = DESTINATION_STREAM;
    if (holds_own_descriptors(found.folder))
        found.descriptor = (int)strtol(path_last_part(found.path), NULL, 10);
    return found;
}

destination destination_find(arena *memory, const char *path) {
    if (path_is_standard_stream(path))
        return stream_of(STDOUT_FILENO);
    destination found = {.path = path, .descriptor = -1};
    /* The system goes first, so that a link which it refuses to follow is not followed here. */
    bool exists = stat(path, &found.status) == 0;
    if (!exists && errno != ENOENT)
        return (destination){.error = errno};
    for (int links = 0;; links++) {
        found.folder = path_folder(memory, found.path);
        char target[PATH_MAX] = "";
        if (readlink(found.path, target, sizeof target - 1) < 0)
            break;
        if (exists && holds_descriptors(found.folder))
            return as_descriptor(memory, found);
        if (links == LINK_LIMIT)
            return (destination){.error = ELOOP};
        found.path = path_resolve(memory, found.folder, target);
    }
    if (exists)
        found.kind = S_ISREG(found.status.st_mode) ? DESTINATION_FILE : DESTINATION_STREAM;
    else if (stat(found.folder, &found.status) != 0)
        found.error = errno;
    return found;
}

destination destination_of_input(arena *memory, const char *path) {
    return path_is_standard_stream(path) ? stream_of(STDIN_FILENO) : destination_find(memory, path);
}

bool destinations_are_one(const destination *first, const destination *second) {
    if (first->error != 0 || second->error != 0 || !is_same_node(&first->status, &second->status))
        return false;
    if (first->kind != DESTINATION_NEW && second->kind != DESTINATION_NEW)
        return true;
    return first->kind == second->kind &&
           strcmp(path_last_part(first->path), path_last_part(second->path)) == 0;
}

bool paths_are_one_file(arena *memory, const char *first, const char *second) {
    destination a = destination_find(memory, first);
    destination b = destination_find(memory, second);
    return destinations_are_one(&a, &b);
}
