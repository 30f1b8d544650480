/* Results that outlive a run, in an SQLite file or on a Redis server. A cache can only ever save
 * time: once anything goes wrong it keeps the cause and acts as if it were empty. Any thread may
 * use it. */
#ifndef CACHE_CACHE_H
#define CACHE_CACHE_H

#include "cache/address.h"
#include "cache/key.h"

/* Of the file's tables, of the names on a server and of the entries' frames. */
#define CACHE_FORMAT 1

typedef enum { CACHE_FUNCTION, CACHE_FRAGMENT, CACHE_KIND_COUNT } cache_kind;

typedef struct cache cache;

/* Returns NULL only if memory has run out. */
cache *cache_open(const char *place, uint64_t size_limit);
/* Writes out what is waiting. */
void cache_flush(cache *store);
/* The first thing that went wrong, or NULL. It never holds a password. */
const char *cache_trouble(const cache *store);
void cache_close(cache *store);

/* Appends the value, if an undamaged one is there. */
bool cache_load(cache *store, cache_kind kind, cache_key key, arena *memory, byte_vector *value);
void cache_save(cache *store, cache_kind kind, cache_key key, byte_span value);

typedef struct {
    uint64_t entries[CACHE_KIND_COUNT];
    uint64_t bytes;
} cache_totals;

/* These fail with FAILURE_INPUT and the cause. Neither touches what is not the cache's own. */
cache_totals cache_measure(arena *memory, const char *place);
void cache_clear(arena *memory, const char *place);

#endif
