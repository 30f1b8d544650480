/* Programs on Linux and macOS. Emscripten can start none. */
#include "cli/system/host.h"

#ifndef _WIN32
#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

extern char **environ;

const char host_path_delimiter[] = ":";

void host_list_programs(arena *memory, const char *folder, const char *name, path_list *found) {
    const char *path = path_inside(memory, folder[0] != '\0' ? folder : ".", name);
    file_status status;
    if (file_status_of(path, &status) == 0 && status.type == FILE_REGULAR &&
        access(path, X_OK) == 0)
        VECTOR_PUSH(memory, found, path);
}

#ifdef __EMSCRIPTEN__
program_outcome host_run(arena *memory, const char *const *arguments,
                         const int streams[STREAM_COUNT]) {
    (void)memory, (void)arguments, (void)streams;
    return (program_outcome){.error = ENOSYS};
}
#else
static int start(const char *const *arguments, const int streams[STREAM_COUNT], pid_t *child) {
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error != 0)
        return error;
    for (int stream = 0; stream < STREAM_COUNT && error == 0; stream++)
        if (streams[stream] != stream)
            error = posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    if (error == 0)
        error =
            posix_spawnp(child, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    return error;
}

program_outcome host_run(arena *memory, const char *const *arguments,
                         const int streams[STREAM_COUNT]) {
    pid_t child = 0;
    int error = start(arguments, streams, &child), status = 0;
    while (error == 0 && waitpid(child, &status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    /* An old glibc, or an emulator, reports a missing program only by this status. */
    const char *name = arguments[0];
    if (error == 0 && WIFEXITED(status) && WEXITSTATUS(status) == 127 &&
        (path_last_part(name) != name ? !file_exists(name)
                                      : programs_named(memory, name).count == 0))
        error = ENOENT;
    return (program_outcome){.error = error,
                             .was_killed = WIFSIGNALED(status),
                             .status = WIFSIGNALED(status) ? 128 + WTERMSIG(status)
                                                           : WEXITSTATUS(status)};
}
#endif

const char *program_own_path(arena *memory) {
    char link[PATH_MAX] = "/proc/self/exe";
#ifdef __APPLE__
    if (_NSGetExecutablePath(link, &(uint32_t){sizeof link}) != 0)
        return NULL;
#endif
    return realpath(link, ARENA_ARRAY(memory, char, PATH_MAX));
}

int program_link_self(arena *memory, const char *path) {
    const char *own = program_own_path(memory);
    if (own == NULL)
        return ENOSYS;
    /* It may be the program itself, which must not go. */
    if (paths_are_one_file(memory, own, path))
        return 0;
    if (unlink(path) != 0 && errno != ENOENT)
        return errno;
    return symlink(own, path) == 0 ? 0 : errno;
}
#endif
