/* What the cache needs of a place to keep entries. A backend is used by one thread at a time. */
#ifndef CACHE_BACKEND_H
#define CACHE_BACKEND_H

#include "cache/cache.h"

typedef struct {
    cache_key key;
    cache_kind kind;
    uint8_t *data; /* from malloc */
    size_t size;
} cache_entry;

typedef struct cache_backend cache_backend;

/* A function that returns false has written its cause to `trouble`. */
struct cache_backend {
    /* Fills in the entry's data, or leaves it NULL if there is none. */
    bool (*load)(cache_backend *backend, cache_entry *entry);
    bool (*save)(cache_backend *backend, const cache_entry *entries, size_t count);
    void (*close)(cache_backend *backend);
    bool is_distant; /* asking takes longer than most searches */
    char trouble[256];
};

/* These return NULL only if memory has run out. Check `trouble`, and close the backend even so. */
cache_backend *sqlite_backend_open(const char *path, uint64_t size_limit);
cache_backend *redis_backend_open(const char *url);
/* One that could not be opened, for this cause. */
cache_backend *cache_backend_failed(const char *cause);

/* Sets the entry's data to a copy. Without the memory for it, the entry stays absent. */
void cache_entry_fill(cache_entry *entry, const void *data, size_t size);

#endif
