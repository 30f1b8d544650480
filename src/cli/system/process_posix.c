/* The process on Linux, macOS and Emscripten. */
#include "cli/system/process.h"

#ifndef _WIN32
#include "cli/system/files.h"
#include "cli/system/format.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

void process_prepare(void) {
    (void)signal(SIGXFSZ, SIG_IGN);
}

int process_set_variable(const char *name, const char *value) {
    return setenv(name, value, 1) == 0 ? 0 : errno;
}

const char *process_name(arena *memory) {
    char host[64] = "";
    (void)gethostname(host, sizeof host - 1);
    return format_string(memory, "%s-%ld", host, (long)getpid());
}

void process_sleep(unsigned seconds) {
    (void)sleep(seconds);
}

void process_run_uninterrupted(void (*work)(void *state), void *state) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    sigset_t interrupts;
    sigset_t before;
    (void)sigemptyset(&interrupts);
    for (size_t i = 0; i < ARRAY_LENGTH(signals); i++)
        (void)sigaddset(&interrupts, signals[i]);
    (void)pthread_sigmask(SIG_BLOCK, &interrupts, &before);
    work(state);
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
}

const char *process_home_folder(void) {
    return folder_in_variable("HOME");
}

const char *process_cache_folder(arena *memory) {
#ifdef __APPLE__
    static const char usual[] = "Library/Caches";
#else
    static const char usual[] = ".cache";
#endif
    const char *named = folder_in_variable("XDG_CACHE_HOME"), *home = process_home_folder();
    return named != NULL || home == NULL ? named : path_resolve(memory, home, usual);
}

bool stream_is_terminal(FILE *stream) {
    return isatty(fileno(stream)) != 0;
}

int terminal_columns(void) {
    struct winsize size = {0};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}
#endif
