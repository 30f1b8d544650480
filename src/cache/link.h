/* One connection to a Redis server, for one thread at a time. After its first failure every
 * command fails at once, and `trouble` keeps the cause. */
#ifndef CACHE_LINK_H
#define CACHE_LINK_H

#include "cache/cache.h"

#include <hiredis/hiredis.h>

/* What begins every name of ours on a server. */
#define LINK_PREFIX "wasm-superopt:1:"
_Static_assert(CACHE_FORMAT == 1, "the prefix holds the format");

typedef struct {
    redisContext *context;
    char trouble[256];
    char refusal[200]; /* the first error that was tolerated while settling */
} server_link;

/* Close the link even if this fails. */
bool link_open(server_link *link, const char *url);
void link_close(server_link *link);

/* These take hiredis's formats. A reply is freed with freeReplyObject. An error from the server is
 * a failure, and gives NULL, unless its code is one of the words of `tolerated`, which may be NULL.
 */
redisReply *link_ask(server_link *link, const char *tolerated, const char *format, ...);
/* Commands whose replies do not matter go out together, and are settled before the next question.
 */
void link_tell(server_link *link, uint32_t *unread, const char *format, ...);
bool link_settle(server_link *link, const char *tolerated, uint32_t *unread);

#endif
