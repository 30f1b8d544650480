/* Looking after a cache that is an SQLite file; see cache.h. */
#ifndef CACHE_FILE_H
#define CACHE_FILE_H

#include "cache/cache.h"

cache_totals file_cache_measure(arena *memory, const char *path);
void file_cache_clear(arena *memory, const char *path);

#endif
