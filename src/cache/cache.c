/* What the backends share: one lock, writes gathered into batches, and a frame around each value.
 * The frame is a hash of the key and the value, so a damaged or misplaced entry is simply absent.
 */
#include "cache/backend.h"
#include "cache/file.h"
#include "cache/server.h"
#include "support/attempt.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FRAME_BYTES = 16, BATCH_ENTRIES = 4096, BATCH_BYTES = 4 << 20 };

struct cache {
    pthread_mutex_t lock;
    cache_backend *backend;
    bool reads, writes;
    char trouble[sizeof((cache_backend *)NULL)->trouble];
    size_t waiting_count, waiting_bytes;
    cache_entry waiting[BATCH_ENTRIES];
};

static void note_trouble(cache *store) {
    if (store->trouble[0] == '\0')
        memcpy(store->trouble, store->backend->trouble, sizeof store->trouble);
}

static void close_failed(cache_backend *backend) {
    free(backend);
}

cache_backend *cache_backend_failed(const char *cause) {
    cache_backend *backend = calloc(1, sizeof *backend);
    if (backend == NULL)
        return NULL;
    backend->close = close_failed;
    (void)snprintf(backend->trouble, sizeof backend->trouble, "%s", cause);
    return backend;
}

cache *cache_open(const char *place, uint64_t size_limit) {
    cache *store = calloc(1, sizeof *store);
    if (store == NULL)
        return NULL;
    store->backend =
        cache_is_url(place) ? redis_backend_open(place) : sqlite_backend_open(place, size_limit);
    if (store->backend == NULL || pthread_mutex_init(&store->lock, NULL) != 0) {
        if (store->backend != NULL)
            store->backend->close(store->backend);
        free(store);
        return NULL;
    }
    note_trouble(store);
    store->reads = store->writes = store->trouble[0] == '\0';
    return store;
}

/* A cache that cannot be written may still be read. */
static void write_batch(cache *store) {
    if (store->writes &&
        !store->backend->save(store->backend, store->waiting, store->waiting_count)) {
        note_trouble(store);
        store->writes = false;
    }
    while (store->waiting_count != 0)
        free(store->waiting[--store->waiting_count].data);
    store->waiting_bytes = 0;
}

void cache_flush(cache *store) {
    pthread_mutex_lock(&store->lock);
    write_batch(store);
    pthread_mutex_unlock(&store->lock);
}

const char *cache_trouble(const cache *store) {
    return store->trouble[0] != '\0' ? store->trouble : NULL;
}

void cache_close(cache *store) {
    write_batch(store);
    store->backend->close(store->backend);
    pthread_mutex_destroy(&store->lock);
    free(store);
}

void cache_entry_fill(cache_entry *entry, const void *data, size_t size) {
    entry->data = size == 0 ? NULL : malloc(size);
    entry->size = size;
    if (entry->data != NULL)
        memcpy(entry->data, data, size);
}

static bool is_wanted(const cache *store, cache_kind kind) {
    return kind == CACHE_FUNCTION || !store->backend->is_distant;
}

static bool is_intact(const cache_entry *entry) {
    if (entry->data == NULL || entry->size < FRAME_BYTES)
        return false;
    uint8_t frame[FRAME_BYTES];
    key_write(key_add_bytes(entry->key,
                            (byte_span){entry->data + FRAME_BYTES, entry->size - FRAME_BYTES}),
              frame);
    return memcmp(frame, entry->data, FRAME_BYTES) == 0;
}

typedef struct {
    arena *memory;
    byte_vector *value;
    cache_entry entry;
} framed_entry;

static void deliver(void *state) {
    framed_entry *found = state;
    bytes_append(found->memory, found->value, found->entry.data + FRAME_BYTES,
                 found->entry.size - FRAME_BYTES);
}

bool cache_load(cache *store, cache_kind kind, cache_key key, arena *memory, byte_vector *value) {
    framed_entry found = {memory, value, {.key = key, .kind = kind}};
    pthread_mutex_lock(&store->lock);
    if (store->reads && is_wanted(store, kind) &&
        !store->backend->load(store->backend, &found.entry)) {
        note_trouble(store);
        store->reads = store->writes = false;
    }
    pthread_mutex_unlock(&store->lock);
    failure caught;
    bool delivered = is_intact(&found.entry) && attempt_run(memory, &caught, deliver, &found);
    free(found.entry.data);
    return delivered;
}

void cache_save(cache *store, cache_kind kind, cache_key key, byte_span value) {
    cache_entry entry = {key, kind,
                         is_wanted(store, kind) ? malloc(FRAME_BYTES + value.size) : NULL,
                         FRAME_BYTES + value.size};
    if (entry.data == NULL)
        return;
    key_write(key_add_bytes(key, value), entry.data);
    if (value.size != 0)
        memcpy(entry.data + FRAME_BYTES, value.data, value.size);
    pthread_mutex_lock(&store->lock);
    store->waiting[store->waiting_count++] = entry;
    store->waiting_bytes += entry.size;
    if (store->waiting_count == BATCH_ENTRIES || store->waiting_bytes >= BATCH_BYTES)
        write_batch(store);
    pthread_mutex_unlock(&store->lock);
}

cache_totals cache_measure(arena *memory, const char *place) {
    return cache_is_url(place) ? server_cache_measure(memory, place)
                               : file_cache_measure(memory, place);
}

void cache_clear(arena *memory, const char *place) {
    (cache_is_url(place) ? server_cache_clear : file_cache_clear)(memory, place);
}
