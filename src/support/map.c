/* Open addressing with linear probing, at most half full. */
#include "support/map.h"

static map_entry *find_entry(const index_map *map, uint64_t key) {
    uint32_t mask = map->capacity - 1;
    uint32_t slot = (uint32_t)hash_mix(0, key) & mask;
    while (map->entries[slot].value != 0 && map->entries[slot].key != key)
        slot = (slot + 1) & mask;
    return &map->entries[slot];
}

static void grow(arena *memory, index_map *map) {
    index_map old = *map;
    uint32_t capacity = old.capacity == 0 ? 16 : old.capacity * 2;
    map->entries = ARENA_ARRAY(memory, map_entry, capacity);
    map->capacity = capacity;
    for (uint32_t slot = 0; slot < old.capacity; slot++)
        if (old.entries[slot].value != 0)
            *find_entry(map, old.entries[slot].key) = old.entries[slot];
}

uint32_t map_get(const index_map *map, uint64_t key) {
    return map->capacity == 0 ? 0 : find_entry(map, key)->value;
}

void map_put(arena *memory, index_map *map, uint64_t key, uint32_t value) {
    if (map->count >= map->capacity / 2)
        grow(memory, map);
    map_entry *entry = find_entry(map, key);
    map->count += entry->value == 0;
    *entry = (map_entry){key, value};
}
