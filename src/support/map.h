/* A hash map from 64-bit keys to non-zero 32-bit values, in an arena. A zeroed map is empty. */
#ifndef SUPPORT_MAP_H
#define SUPPORT_MAP_H

#include "support/arena.h"

typedef struct {
    uint64_t key;
    uint32_t value;
} map_entry;

typedef struct {
    map_entry *entries;
    uint32_t count;
    uint32_t capacity;
} index_map;

/* Folds one word into a running hash. Not for anything that is stored or must not collide. */
static inline uint64_t hash_mix(uint64_t hash, uint64_t word) {
    hash = ((hash << 23 | hash >> 41) ^ word) * 0x9e3779b97f4a7c15U + 1;
    return hash ^ hash >> 32;
}

/* Returns 0 for a key that is absent. */
uint32_t map_get(const index_map *map, uint64_t key);
void map_put(arena *memory, index_map *map, uint64_t key, uint32_t value);

#endif
