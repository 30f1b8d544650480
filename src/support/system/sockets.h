/* What hiredis leaves to its caller. */
#ifndef SUPPORT_SYSTEM_SOCKETS_H
#define SUPPORT_SYSTEM_SOCKETS_H

#include <stdbool.h>
#include <stdint.h>

/* For struct timeval. */
#include <sys/time.h>

/* Runs `exchange`, which returns false if it fails, so that a write to the socket after its other
 * end has closed is only an error. */
bool socket_exchange(intptr_t socket, bool (*exchange)(void *state), void *state);

#endif
