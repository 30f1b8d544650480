/* Reads files whole, and replaces them so that a failure or a kill leaves the old one intact. */
#include "cli/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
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

bool paths_are_one_file(const char *first, const char *second) {
    struct stat a;
    struct stat b;
    return strcmp(first, second) == 0 ||
           (stat(first, &a) == 0 && stat(second, &b) == 0 && S_ISREG(a.st_mode) &&
            a.st_dev == b.st_dev && a.st_ino == b.st_ino);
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

static bool starts_with(byte_span text, const char *mark) {
    return text.size >= strlen(mark) && memcmp(text.data, mark, strlen(mark)) == 0;
}

byte_span text_as_utf8(arena *memory, byte_span text) {
    if (starts_with(text, "\xef\xbb\xbf"))
        return (byte_span){text.data + 3, text.size - 3};
    if (!starts_with(text, "\xff\xfe") && !starts_with(text, "\xfe\xff"))
        return text;
    size_t room = 2 * text.size;
    char *start = ARENA_ARRAY(memory, char, room + 1);
    char *end = start;
    char *next = (char *)text.data;
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if ((intptr_t)converter == -1)
        fail(memory, "read UTF-16", errno);
    int error = iconv(converter, &next, &text.size, &end, &room) == (size_t)-1 ? EILSEQ : 0;
    (void)iconv_close(converter);
    if (error != 0)
        fail(memory, "read UTF-16", error);
    return (byte_span){(const uint8_t *)start, (size_t)(end - start)};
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

/* These return 0 or an errno. */
static int write_and_close(int descriptor, byte_span bytes) {
    if (descriptor < 0)
        return errno;
    int error = file_write_descriptor(descriptor, bytes) ? 0 : errno;
    return close(descriptor) != 0 && error == 0 ? errno : error;
}

static int replace(const char *path, mode_t mode, byte_span bytes) {
    char copy[PATH_MAX];
    char temporary[PATH_MAX];
    if (snprintf(copy, sizeof copy, "%s", path) >= PATH_MAX ||
        snprintf(temporary, sizeof temporary, "%s/.wasm-superopt-XXXXXX", dirname(copy)) >=
            PATH_MAX)
        return ENAMETOOLONG;
    int descriptor = mkstemp(temporary);
    if (descriptor < 0)
        return errno;
    (void)fchmod(descriptor, mode); /* some file systems have no permissions */
    int error = write_and_close(descriptor, bytes);
    if (error == 0 && rename(temporary, path) != 0)
        error = errno;
    if (error != 0)
        (void)unlink(temporary);
    return error;
}

/* An interrupt waits until the temporary file is gone, one way or the other. */
static int replace_uninterrupted(const char *path, mode_t mode, byte_span bytes) {
    sigset_t interrupts;
    sigset_t before;
    (void)sigemptyset(&interrupts);
    (void)sigaddset(&interrupts, SIGINT);
    (void)sigaddset(&interrupts, SIGTERM);
    (void)sigaddset(&interrupts, SIGHUP);
    (void)pthread_sigmask(SIG_BLOCK, &interrupts, &before);
    int error = replace(path, mode, bytes);
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

static int write_path(const char *path, byte_span bytes) {
    if (path_is_standard_stream(path))
        return fflush(stdout) == 0 ? write_and_close(dup(STDOUT_FILENO), bytes) : errno;
    struct stat status;
    if (stat(path, &status) != 0) {
        mode_t mask = umask(0);
        (void)umask(mask);
        return replace_uninterrupted(path, 0666 & ~mask, bytes);
    }
    if (!S_ISREG(status.st_mode))
        return write_and_close(open(path, O_WRONLY), bytes);
    char target[PATH_MAX];
    return replace_uninterrupted(realpath(path, target) != NULL ? target : path,
                                 status.st_mode & 0777, bytes);
}

void file_write(arena *memory, const char *path, byte_span bytes) {
    int error = write_path(path, bytes);
    if (error != 0)
        fail(memory, "write", error);
}

void file_check_writable(arena *memory, const char *path) {
    struct stat status;
    if (path_is_standard_stream(path))
        return;
    if (stat(path, &status) == 0) {
        if (S_ISDIR(status.st_mode))
            fail(memory, "write", EISDIR);
    } else if (access(dirname(arena_copy(memory, path, strlen(path) + 1)), W_OK) != 0) {
        fail(memory, "write", errno);
    }
}
