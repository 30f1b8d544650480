/* Following and replacing files on Linux, macOS and Emscripten. */
#include "cli/system/host.h"

#ifndef _WIN32
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LINK_LIMIT = 40 };

const char *host_temporary_folder(arena *memory) {
    (void)memory;
    const char *named = folder_in_variable("TMPDIR");
    return named != NULL ? named : "/tmp";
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
    if (found.status.type == FILE_REGULAR && found.status.size != 0 && !is_log(memory, &found)) {
        found.kind = DESTINATION_OPEN_FILE;
        return found;
    }
    found.kind = DESTINATION_STREAM;
    if (holds_own_descriptors(found.folder))
        found.descriptor = (int)strtol(path_last_part(found.path), NULL, 10);
    return found;
}

/* Links are followed one at a time. realpath would give up on one that dangles, and would go past a
 * descriptor, as in /dev/stdout, to the name of whatever file that has open. */
destination host_follow(arena *memory, const char *path) {
    destination found = {.path = path, .descriptor = -1};
    /* The system goes first, so that a link which it refuses to follow is not followed here. */
    int error = file_status_of(path, &found.status);
    if (error != 0 && error != ENOENT)
        return (destination){.error = error};
    bool exists = error == 0;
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
    /* On macOS a descriptor is no link. */
    if (exists && strcmp(found.folder, "/dev/fd") == 0 && found.status.type != FILE_FOLDER)
        return destination_of_descriptor((int)strtol(path_last_part(found.path), NULL, 10));
    if (exists)
        found.kind = found.status.type == FILE_REGULAR ? DESTINATION_FILE : DESTINATION_STREAM;
    else
        found.error = file_status_of(found.folder, &found.status);
    return found;
}

bool host_is_read_only(int descriptor) {
    return (fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY;
}

#ifdef __linux__
#include <sys/xattr.h>

enum { ATTRIBUTE_LIMIT = 65536 };

/* The ACL and the user's own attributes. The system's others may describe the old contents. */
static void copy_attributes(const char *path, int descriptor) {
    static const char access_list[] = "system.posix_acl_access";
    static char names[ATTRIBUTE_LIMIT];
    static char value[ATTRIBUTE_LIMIT];
    (void)fremovexattr(descriptor, access_list);
    ssize_t end = listxattr(path, names, sizeof names);
    for (const char *name = names; name - names < end; name += strlen(name) + 1) {
        if (strcmp(name, access_list) != 0 && strncmp(name, "user.", strlen("user.")) != 0)
            continue;
        ssize_t size = getxattr(path, name, value, sizeof value);
        if (size >= 0)
            (void)fsetxattr(descriptor, name, value, (size_t)size, 0);
    }
}
#elif defined(__APPLE__)
#include <sys/acl.h>

static void copy_attributes(const char *path, int descriptor) {
    acl_t access_list = acl_get_file(path, ACL_TYPE_EXTENDED);
    if (access_list == NULL)
        return;
    (void)acl_set_fd_np(descriptor, access_list, ACL_TYPE_EXTENDED);
    (void)acl_free(access_list);
}
#else
static void copy_attributes(const char *path, int descriptor) {
    (void)path, (void)descriptor;
}
#endif

/* Some file systems have none of these. */
bool host_copy_properties(const char *path, const char *copy, int descriptor) {
    (void)copy;
    struct stat wanted;
    struct stat made;
    if (stat(path, &wanted) != 0 || fstat(descriptor, &made) != 0)
        return false;
    bool has_group =
        made.st_gid == wanted.st_gid || fchown(descriptor, (uid_t)-1, wanted.st_gid) == 0;
    copy_attributes(path, descriptor);
    (void)fchmod(descriptor, wanted.st_mode & 0777);
    bool has_owner =
        made.st_uid == wanted.st_uid || fchown(descriptor, wanted.st_uid, (gid_t)-1) == 0;
    return has_group && has_owner;
}

int host_rename(const char *copy, const char *path) {
    return rename(copy, path) == 0 ? 0 : errno;
}
#endif
