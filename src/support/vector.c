/* The out-of-line half of vector.h. */
#include "support/vector.h"

#include <string.h>

void *vector_grow(arena *memory, void *items, uint32_t *capacity, size_t needed, size_t item_size) {
    if (needed > UINT32_MAX)
        arena_fail(memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "an array passed 2^32 items");
    size_t grown = *capacity < 2 ? 4 : (size_t)*capacity * 2;
    if (grown < needed || grown > UINT32_MAX)
        grown = needed;
    void *moved = arena_allocate(memory, grown, item_size);
    if (items != NULL)
        memcpy(moved, items, *capacity * item_size);
    *capacity = (uint32_t)grown;
    return moved;
}

void bytes_append(arena *memory, byte_vector *bytes, const void *data, size_t size) {
    if (size == 0)
        return;
    if (bytes->items == NULL || bytes->count + size > bytes->capacity)
        bytes->items = vector_grow(memory, bytes->items, &bytes->capacity, bytes->count + size, 1);
    memcpy(bytes->items + bytes->count, data, size);
    bytes->count += (uint32_t)size;
}

uint32_t last_at_most(const index_vector *sorted, uint32_t value) {
    uint32_t low = 0;
    for (uint32_t high = sorted->count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        if (sorted->items[middle] <= value)
            low = middle;
        else
            high = middle;
    }
    return low;
}
