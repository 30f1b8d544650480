/* Runs wat2wasm and wasm2wat without a shell. Their streams are unnamed temporary files, so that
 * no size of input or output can block either side. */
#include "cli/system/wabt.h"

#include "cli/system/files.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { STREAM_COUNT = 3 };

static int temporary_descriptor(void) {
    FILE *file = tmpfile();
    if (file == NULL)
        return -1;
    int descriptor = dup(fileno(file));
    (void)fclose(file);
    return descriptor;
}

/* Returns 0 and the program's wait status, or an errno. */
static int run(const char *const *arguments, const int streams[STREAM_COUNT], byte_span input,
               int *status) {
    if (streams[0] < 0 || streams[1] < 0 || streams[2] < 0 ||
        !file_write_descriptor(streams[0], input) || lseek(streams[0], 0, SEEK_SET) != 0)
        return errno;
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error != 0)
        return error;
    for (int stream = 0; stream < STREAM_COUNT && error == 0; stream++)
        error = posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    pid_t child = 0;
    if (error == 0)
        error =
            posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    while (error == 0 && waitpid(child, status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    return error;
}

static byte_span convert(arena *memory, const char *const *arguments, byte_span input) {
    int streams[STREAM_COUNT];
    for (int stream = 0; stream < STREAM_COUNT; stream++)
        streams[stream] = temporary_descriptor();
    int status = 0;
    int error = run(arguments, streams, input, &status);
    int wanted = streams[status == 0 ? STDOUT_FILENO : STDERR_FILENO];
    byte_span output = {(const uint8_t *)"", 0};
    if (error == 0 && lseek(wanted, 0, SEEK_SET) == 0)
        output = file_read_descriptor(memory, wanted);
    for (int stream = 0; stream < STREAM_COUNT; stream++)
        if (streams[stream] >= 0)
            (void)close(streams[stream]);
    if (error != 0)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "cannot run %s, which the text format needs (it is in the package wabt): %s",
                   arguments[0], strerror(error));
    if (status != 0) {
        const char *complaint = (const char *)output.data;
        complaint += strncmp(complaint, "-:", 2) == 0 ? 2 : 0; /* its name for standard input */
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s failed: %.*s", arguments[0],
                   (int)strcspn(complaint, "\n"), complaint);
    }
    return output;
}

byte_span wabt_assemble(arena *memory, byte_span text) {
    static const char *const arguments[] = {
        "wat2wasm", "--enable-all", "--debug-names", "--no-check", "-", "--output=-", NULL};
    return convert(memory, arguments, text);
}

byte_span wabt_disassemble(arena *memory, byte_span binary) {
    static const char *const arguments[] = {"wasm2wat", "--enable-all", "--no-check", "-", NULL};
    return convert(memory, arguments, binary);
}
