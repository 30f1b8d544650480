/* Looking after a cache that is on a Redis server; see cache.h. */
#ifndef CACHE_SERVER_H
#define CACHE_SERVER_H

#include "cache/cache.h"

cache_totals server_cache_measure(arena *memory, const char *url);
void server_cache_clear(arena *memory, const char *url);

#endif
