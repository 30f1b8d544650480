/* Takes paths apart, lists and makes folders, and reads files whole. */
#include "cli/system/files.h"

#include "cli/system/format.h"
#include "cli/system/host.h"
#include "cli/system/process.h"
#include "support/sort.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

bool path_is_standard_stream(const char *path) {
    return strcmp(path, "-") == 0;
}

bool path_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot != NULL && strcasecmp(dot, extension) == 0;
}

const char *path_last_part(const char *path) {
    const char *part = path + path_root_length(path);
    for (const char *letter = part; *letter != '\0'; letter++)
        if (path_is_separator(*letter))
            part = letter + 1;
    return part;
}

const char *path_folder(arena *memory, const char *path) {
    int length = (int)(path_last_part(path) - path), root = path_root_length(path);
    return length == 0 ? "."
                       : format_string(memory, "%.*s", length > root ? length - 1 : root, path);
}

const char *path_inside(arena *memory, const char *folder, const char *name) {
    return format_string(memory, "%s%s%s", folder, *path_last_part(folder) == '\0' ? "" : "/",
                         name);
}

const char *path_resolve(arena *memory, const char *folder, const char *path) {
    if (path_root_length(path) != 0 || (strcmp(folder, ".") == 0 && !path_is_standard_stream(path)))
        return format_string(memory, "%s", path);
    return path_inside(memory, folder, path);
}

const char *path_absolute(arena *memory, const char *path) {
    enum { PATH_BYTES = 32768 };
    char *working = ARENA_ARRAY(memory, char, PATH_BYTES);
    return getcwd(working, PATH_BYTES) != NULL ? path_resolve(memory, working, path) : path;
}

const char *folder_in_variable(const char *name) {
    const char *folder = getenv(name);
    return folder != NULL && path_root_length(folder) != 0 ? folder : NULL;
}

static int compare_names(const void *first, const void *second) {
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

path_list folder_list(arena *memory, const char *folder) {
    path_list names = {0};
    DIR *entries = opendir(folder);
    if (entries == NULL)
        return names;
    for (const struct dirent *entry; (entry = readdir(entries)) != NULL;)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            VECTOR_PUSH(memory, &names, format_string(memory, "%s", entry->d_name));
    (void)closedir(entries);
    sort_items((void *)names.items, names.count, sizeof *names.items, compare_names);
    return names;
}

int folder_make(arena *memory, const char *folder) {
    (void)memory;
    folder_make_parents(folder, FOLDER_SHARED);
    int error = folder_make_one(folder, FOLDER_SHARED);
    file_status status;
    if (file_status_of(folder, &status) != 0)
        return error;
    return status.type == FILE_FOLDER ? 0 : ENOTDIR;
}

int folder_make_temporary(arena *memory, const char **folder) {
    enum { NAME_TRIES = 1000 };
    const char *parent = host_temporary_folder(memory), *owner = process_name(memory);
    int error = EEXIST;
    for (int number = 0; error == EEXIST && number < NAME_TRIES; number++) {
        *folder = path_inside(memory, parent,
                              format_string(memory, "wasm-superopt-%s-%d", owner, number));
        error = folder_make_one(*folder, FOLDER_PRIVATE);
    }
    return error;
}

static _Noreturn void fail(arena *memory, const char *action, int error) {
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "cannot %s: %s", action, strerror(error));
}

static void check_size(arena *memory, int descriptor, uint64_t size) {
    if (size <= FILE_SIZE_LIMIT)
        return;
    (void)close(descriptor);
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "larger than the limit of 1 GiB");
}

byte_span file_read_descriptor(arena *memory, int descriptor) {
    file_status status;
    bool sized = file_status_of_descriptor(descriptor, &status) == 0 && status.type == FILE_REGULAR;
    uint64_t expected = sized ? status.size : 65536;
    check_size(memory, descriptor, expected);
    byte_vector bytes = {0};
    VECTOR_RESERVE(memory, &bytes, (size_t)expected + 2);
    for (;;) {
        /* Room for one byte to read, which finds the end, and for the zero byte. */
        VECTOR_RESERVE(memory, &bytes, (size_t)bytes.count + 2);
        ssize_t got = read(descriptor, bytes.items + bytes.count, bytes.capacity - bytes.count - 1);
        if (got == 0)
            return (byte_span){bytes.items, bytes.count};
        if (got < 0 && errno != EINTR) {
            int error = errno;
            (void)close(descriptor);
            fail(memory, "read", error);
        }
        bytes.count += got < 0 ? 0 : (uint32_t)got;
        check_size(memory, descriptor, bytes.count);
    }
}

byte_span file_read(arena *memory, const char *path) {
    if (path_is_standard_stream(path))
        return file_read_descriptor(memory, STDIN_FILENO);
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) {
        /* Windows says only that a folder may not be opened. */
        int error = errno;
        file_status status;
        bool is_folder = file_status_of(path, &status) == 0 && status.type == FILE_FOLDER;
        fail(memory, "read", is_folder ? EISDIR : error);
    }
    byte_span bytes = file_read_descriptor(memory, descriptor);
    (void)close(descriptor);
    return bytes;
}

bool file_write_descriptor(int descriptor, byte_span bytes) {
    for (size_t done = 0; done < bytes.size;) {
        size_t left = bytes.size - done;
        ssize_t written = write(descriptor, bytes.data + done,
                                (unsigned)(left < FILE_SIZE_LIMIT ? left : FILE_SIZE_LIMIT));
        if (written < 0 && errno != EINTR)
            return false;
        done += written < 0 ? 0 : (size_t)written;
    }
    return true;
}
