/* A file is replaced by renaming a finished copy over it, which survives even a kill. Where the
 * folder takes no copy, the copy cannot have the file's owner, or the file is a mount point, it is
 * overwritten instead, and put back if that fails. Functions here return 0 or an errno. */
#include "cli/system/output.h"

#include "cli/system/destination.h"
#include "cli/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

enum { ATTRIBUTE_LIMIT = 65536, NAME_TRIES = 1000, TEMPORARY_NAME_ROOM = 64 };

/* All that it needs is allocated beforehand, so no failure of the arena can leave a copy behind. */
typedef struct {
    destination place;
    byte_span bytes;
    char *copy; /* the name of the finished copy, or "" */
    size_t copy_room;
    uint8_t *old; /* room for the file's present bytes */
    bool has_old;
} pending_output;

static bool may_write(const char *path) {
    return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0;
}

int output_check(arena *memory, const char *path) {
    destination place = destination_find(memory, path);
    if (place.error != 0)
        return place.error;
    if (place.descriptor >= 0)
        return (fcntl(place.descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY ? EBADF : 0;
    if (place.kind == DESTINATION_NEW)
        return may_write(place.folder) ? 0 : errno;
    if (S_ISDIR(place.status.st_mode))
        return EISDIR;
    if (place.kind == DESTINATION_FILE && may_write(place.folder))
        return 0;
    return may_write(place.path) ? 0 : errno;
}

static int close_after(int descriptor, int error) {
    return close(descriptor) != 0 && error == 0 ? errno : error;
}

static int write_stream(const destination *place, byte_span bytes) {
    if (fflush(stdout) != 0)
        return errno;
    int flags = O_WRONLY | O_NOCTTY | (S_ISREG(place->status.st_mode) ? O_APPEND : 0);
    int descriptor = place->descriptor >= 0 ? dup(place->descriptor) : open(place->path, flags);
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
    size_t size = (size_t)file->place.status.st_size;
    file->has_old = fread(file->old, 1, size, stream) == size;
    (void)fclose(stream);
}

static byte_span old_bytes(const pending_output *file) {
    return (byte_span){file->old, (size_t)file->place.status.st_size};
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

/* Returns whether the copy has the file's owner and group. Some file systems have none of these. */
static bool copy_properties(const destination *place, int descriptor) {
    const struct stat *wanted = &place->status;
    struct stat made;
    if (fstat(descriptor, &made) != 0)
        return false;
    bool has_group =
        made.st_gid == wanted->st_gid || fchown(descriptor, (uid_t)-1, wanted->st_gid) == 0;
    copy_attributes(place->path, descriptor);
    (void)fchmod(descriptor, wanted->st_mode & 0777);
    bool has_owner =
        made.st_uid == wanted->st_uid || fchown(descriptor, wanted->st_uid, (gid_t)-1) == 0;
    return has_group && has_owner;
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
    if (file->place.kind == DESTINATION_FILE && !copy_properties(&file->place, descriptor) &&
        may_write(file->place.path)) {
        (void)close(descriptor);
        discard_copy(file);
        return 0;
    }
    return close_after(descriptor, file_write_descriptor(descriptor, file->bytes) ? 0 : errno);
}

static int commit(pending_output *file) {
    if (file->copy[0] == '\0')
        return overwrite(file);
    if (rename(file->copy, file->place.path) != 0)
        return calls_for_overwriting(file, errno) ? overwrite(file) : errno;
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
    back.place.status.st_size = (off_t)file->bytes.size;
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

/* An interrupt waits until the files agree with each other and the copies are gone. */
static int replace_uninterrupted(pending_output *files, uint32_t count, uint32_t *culprit) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    sigset_t interrupts;
    sigset_t before;
    (void)sigemptyset(&interrupts);
    for (size_t i = 0; i < ARRAY_LENGTH(signals); i++)
        (void)sigaddset(&interrupts, signals[i]);
    (void)pthread_sigmask(SIG_BLOCK, &interrupts, &before);
    int error = replace_all(files, count, culprit);
    for (uint32_t i = 0; i < count; i++)
        discard_copy(&files[i]);
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

static pending_output prepare(arena *memory, destination place, byte_span bytes) {
    pending_output file = {place, bytes, .copy_room = strlen(place.folder) + TEMPORARY_NAME_ROOM};
    file.copy = ARENA_ARRAY(memory, char, file.copy_room);
    if (place.kind != DESTINATION_NEW && (size_t)place.status.st_size <= FILE_SIZE_LIMIT)
        file.old = ARENA_ARRAY(memory, uint8_t, (size_t)place.status.st_size);
    return file;
}

/* Streams go first: they cannot be taken back, and one may block or end the process. */
int output_write_all(arena *memory, const output_file *files, uint32_t count, uint32_t *culprit) {
    VECTOR(pending_output) replacements = {0};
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
        VECTOR_PUSH(memory, &replacements, prepare(memory, place, files[i].bytes));
        VECTOR_PUSH(memory, &positions, i);
    }
    if (replacements.count == 0)
        return 0;
    int error = replace_uninterrupted(replacements.items, replacements.count, culprit);
    *culprit = positions.items[*culprit];
    return error;
}
