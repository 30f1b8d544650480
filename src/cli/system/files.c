/* Takes paths apart, and reads files whole. */
#include "cli/system/files.h"

#include "cli/system/format.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

bool path_is_standard_stream(const char *path) {
    return strcmp(path, "-") == 0;
}

bool path_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot != NULL && strcasecmp(dot, extension) == 0;
}

const char *path_last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

const char *path_folder(arena *memory, const char *path) {
    int length = (int)(path_last_part(path) - path);
    return length == 0 ? "." : format_string(memory, "%.*s", length > 1 ? length - 1 : 1, path);
}

const char *path_resolve(arena *memory, const char *folder, const char *path) {
    if (path[0] == '/' || (strcmp(folder, ".") == 0 && !path_is_standard_stream(path)))
        return format_string(memory, "%s", path);
    return format_string(memory, "%s/%s", folder, path);
}

static _Noreturn void fail(arena *memory, const char *action, int error) {
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "cannot %s: %s", action, strerror(error));
}

static void check_size(arena *memory, int descriptor, size_t size) {
    if (size <= FILE_SIZE_LIMIT)
        return;
    (void)close(descriptor);
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "larger than the limit of 1 GiB");
}

byte_span file_read_descriptor(arena *memory, int descriptor) {
    struct stat status;
    bool sized = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
    size_t expected = sized ? (size_t)status.st_size : 65536;
    check_size(memory, descriptor, expected);
    byte_vector bytes = {0};
    VECTOR_RESERVE(memory, &bytes, expected + 2);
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
    int descriptor = path_is_standard_stream(path) ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    if (descriptor < 0)
        fail(memory, "read", errno);
    byte_span bytes = file_read_descriptor(memory, descriptor);
    (void)close(descriptor);
    return bytes;
}

bool file_write_descriptor(int descriptor, byte_span bytes) {
    for (size_t done = 0; done < bytes.size;) {
        ssize_t written = write(descriptor, bytes.data + done, bytes.size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written < 0 ? 0 : (size_t)written;
    }
    return true;
}
