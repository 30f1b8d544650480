/* Writing to a closed socket raises SIGPIPE, whose handling is the program's and not a library's.
 */
#include "support/system/sockets.h"

#if defined(_WIN32) || defined(__EMSCRIPTEN__)
bool socket_exchange(intptr_t socket, bool (*exchange)(void *state), void *state) {
    (void)socket;
    return exchange(state);
}
#elif defined(__APPLE__)
#include <sys/socket.h>

bool socket_exchange(intptr_t socket, bool (*exchange)(void *state), void *state) {
    (void)setsockopt((int)socket, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
    return exchange(state);
}
#else
#include <pthread.h>
#include <signal.h>
#include <time.h>

/* The signal is blocked on this thread, and taken back if the write raised it. */
bool socket_exchange(intptr_t socket, bool (*exchange)(void *state), void *state) {
    (void)socket;
    sigset_t pipe_only;
    sigset_t before;
    sigemptyset(&pipe_only);
    sigaddset(&pipe_only, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_only, &before);
    bool succeeded = exchange(state);
    if (!succeeded)
        (void)sigtimedwait(&pipe_only, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return succeeded;
}
#endif
