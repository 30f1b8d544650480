/* A file is replaced by renaming a finished copy over it, which survives even a kill. Where the
 * folder takes no copy, the copy cannot have the file's owner, or the file is a mount point, it is
 * overwritten instead, and put back if that fails. Functions here return 0 or an errno. */
#include "cli/system/output.h"

#include "cli/system/host.h"
#include "cli/system/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#ifndef O_NOCTTY
#define O_NOCTTY 0
#endif

enum { NAME_TRIES = 1000, TEMPORARY_NAME_ROOM = 64 };

/* All that it needs is allocated beforehand, so no failure of the arena can leave a copy behind. */
typedef struct {
    destination place;
    byte_span bytes;
    char *copy; /* the name of the finished copy, or "" */
    size_t copy_room;
    uint8_t *old; /* room for the file's present bytes */
    bool has_old;
} pending_output;

int output_check(arena *memory, const char *path) {
    destination place = destination_find(memory, path);
    if (place.error != 0)
        return place.error;
    if (place.descriptor >= 0)
        return host_is_read_only(place.descriptor) ? EBADF : 0;
    if (place.kind == DESTINATION_NEW)
        return file_check_writing(place.folder);
    if (place.status.type == FILE_FOLDER)
        return EISDIR;
    if (place.kind == DESTINATION_FILE && file_check_writing(place.folder) == 0)
        return 0;
    return file_check_writing(place.path);
}

static int close_after(int descriptor, int error) {
    return close(descriptor) != 0 && error == 0 ? errno : error;
}

static int write_stream(const destination *place, byte_span bytes) {
    if (fflush(stdout) != 0)
        return errno;
    if (place->descriptor >= 0)
        return file_write_descriptor(place->descriptor, bytes) ? 0 : errno;
    int flags = O_WRONLY | O_NOCTTY | (place->status.type == FILE_REGULAR ? O_APPEND : 0);
    int descriptor = open(place->path, flags);
    if (descriptor < 0)
        return errno;
    return close_after(descriptor, file_write_descriptor(descriptor, bytes) ? 0 : errno);
}

static int write_range(int descriptor, byte_span bytes, size_t start, size_t end) {
    if (start >= end)
        return 0;
    bool is_written =
        lseek(descriptor, (off_t)start, SEEK_SET) >= 0 &&
        file_write_descriptor(descriptor, (byte_span){bytes.data + start, end - start});
    return is_written ? 0 : errno;
}

static void remember_old(pending_output *file) {
    FILE *stream = file->old != NULL && !file->has_old ? fopen(file->place.path, "rb") : NULL;
    if (stream == NULL)
        return;
    size_t size = (size_t)file->place.status.size;
    file->has_old = fread(file->old, 1, size, stream) == size;
    (void)fclose(stream);
}

static byte_span old_bytes(const pending_output *file) {
    return (byte_span){file->old, (size_t)file->place.status.size};
}

/* What lies past the old end goes first, so that a full disk shows before an old byte is gone. */
static int overwrite(pending_output *file) {
    int descriptor = open(file->place.path, O_WRONLY);
    if (descriptor < 0)
        return errno;
    remember_old(file);
    byte_span old = old_bytes(file);
    size_t shared = old.size < file->bytes.size ? old.size : file->bytes.size;
    int error = write_range(descriptor, file->bytes, shared, file->bytes.size);
    if (error == 0)
        error = write_range(descriptor, file->bytes, 0, shared);
    if (error != 0 && file->has_old)
        (void)write_range(descriptor, old, 0, shared);
    if (ftruncate(descriptor, (off_t)(error == 0 ? file->bytes.size : old.size)) != 0 && error == 0)
        error = errno;
    return close_after(descriptor, error);
}

/* Not mkstemp: a new file is to get its mode from the umask or from the folder's default ACL. */
static int create_copy(pending_output *file) {
    mode_t mode = file->place.kind == DESTINATION_NEW ? 0666 : 0600;
    for (int number = 0; number < NAME_TRIES; number++) {
        (void)snprintf(file->copy, file->copy_room, "%s/.wasm-superopt-%ld-%d", file->place.folder,
                       (long)getpid(), number);
        int descriptor = open(file->copy, O_WRONLY | O_CREAT | O_EXCL, mode);
        if (descriptor >= 0)
            return descriptor;
        if (errno != EEXIST)
            break;
    }
    file->copy[0] = '\0';
    return -1;
}

static void discard_copy(pending_output *file) {
    if (file->copy[0] != '\0')
        (void)unlink(file->copy);
    file->copy[0] = '\0';
}

/* Whether an error says that the file's name cannot be replaced, and nothing about its bytes. */
static bool calls_for_overwriting(const pending_output *file, int error) {
    return file->place.kind == DESTINATION_FILE &&
           (error == EACCES || error == EPERM || error == EROFS || error == EBUSY ||
            error == EXDEV);
}

/* Makes the finished copy, unless the file is to be overwritten. */
static int stage(pending_output *file) {
    if (file->place.kind == DESTINATION_OPEN_FILE)
        return 0;
    int descriptor = create_copy(file);
    if (descriptor < 0)
        return calls_for_overwriting(file, errno) ? 0 : errno;
    if (file->place.kind == DESTINATION_FILE &&
        !host_copy_properties(file->place.path, file->copy, descriptor) &&
        file_check_writing(file->place.path) == 0) {
        (void)close(descriptor);
        discard_copy(file);
        return 0;
    }
    return close_after(descriptor, file_write_descriptor(descriptor, file->bytes) ? 0 : errno);
}

static int commit(pending_output *file) {
    if (file->copy[0] == '\0')
        return overwrite(file);
    int error = host_rename(file->copy, file->place.path);
    if (error != 0)
        return calls_for_overwriting(file, error) ? overwrite(file) : error;
    file->copy[0] = '\0';
    return 0;
}

static void undo(pending_output *file) {
    discard_copy(file);
    if (file->place.kind == DESTINATION_NEW)
        (void)unlink(file->place.path);
    if (!file->has_old)
        return;
    pending_output back = {file->place, old_bytes(file), file->copy, file->copy_room, NULL, false};
    back.place.status.size = file->bytes.size;
    if (stage(&back) == 0)
        (void)commit(&back);
}

/* No file changes until every copy is finished. */
static int replace_all(pending_output *files, uint32_t count, uint32_t *culprit) {
    for (uint32_t i = 0; i < count; i++) {
        int error = stage(&files[i]);
        *culprit = i;
        if (error != 0)
            return error;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (i + 1 < count)
            remember_old(&files[i]);
        int error = commit(&files[i]);
        *culprit = i;
        if (error == 0)
            continue;
        while (i > 0)
            undo(&files[--i]);
        return error;
    }
    return 0;
}

typedef struct {
    VECTOR(pending_output) files;
    uint32_t culprit;
    int error;
} replacement;

/* An interrupt waits for this: until the files agree with each other and the copies are gone. */
static void replace_and_tidy(void *state) {
    replacement *all = state;
    all->error = replace_all(all->files.items, all->files.count, &all->culprit);
    for (uint32_t i = 0; i < all->files.count; i++)
        discard_copy(&all->files.items[i]);
}

static pending_output prepare(arena *memory, destination place, byte_span bytes) {
    pending_output file = {place, bytes, .copy_room = strlen(place.folder) + TEMPORARY_NAME_ROOM};
    file.copy = ARENA_ARRAY(memory, char, file.copy_room);
    if (place.kind != DESTINATION_NEW && place.status.size <= FILE_SIZE_LIMIT)
        file.old = ARENA_ARRAY(memory, uint8_t, (size_t)place.status.size);
    return file;
}

/* Streams go first: they cannot be taken back, and one may block or end the process. */
int output_write_all(arena *memory, const output_file *files, uint32_t count, uint32_t *culprit) {
    replacement all = {0};
    index_vector positions = {0};
    for (uint32_t i = 0; i < count; i++) {
        destination place = destination_find(memory, files[i].path);
        bool is_stream = place.error == 0 && place.kind == DESTINATION_STREAM;
        int error = is_stream ? write_stream(&place, files[i].bytes) : place.error;
        *culprit = i;
        if (error != 0)
            return error;
        if (is_stream)
            continue;
        VECTOR_PUSH(memory, &all.files, prepare(memory, place, files[i].bytes));
        VECTOR_PUSH(memory, &positions, i);
    }
    if (all.files.count == 0)
        return 0;
    process_run_uninterrupted(replace_and_tidy, &all);
    *culprit = positions.items[all.culprit];
    return all.error;
}
