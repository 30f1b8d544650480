/* One connection to a Redis server, for one thread at a time. After its first failure every
 * command fails at once, and `trouble` keeps the cause. */
#ifndef CACHE_CONNECTION_H
#define CACHE_CONNECTION_H

#include "cache/cache.h"

#include <hiredis/hiredis.h>

/* What begins every name of ours on a server. */
#define SERVER_PREFIX "wasm-superopt:1:"
_Static_assert(CACHE_FORMAT == 1, "the prefix holds the format");

typedef struct {
    redisContext *context;
    char trouble[256];
    char refusal[200]; /* the first error that was tolerated while settling */
} server_connection;

/* Close the connection even if this fails. */
bool connection_open(server_connection *connection, const char *url);
void connection_close(server_connection *connection);

/* These take hiredis's formats. A reply is freed with freeReplyObject. An error from the server is
 * a failure, and gives NULL, unless its code is one of the words of `tolerated`, which may be NULL.
 */
redisReply *connection_ask(server_connection *connection, const char *tolerated, const char *format,
                           ...);
/* Commands whose replies do not matter go out together, and are settled before the next question.
 */
void connection_tell(server_connection *connection, uint32_t *unread, const char *format, ...);
bool connection_settle(server_connection *connection, const char *tolerated, uint32_t *unread);

#endif
