/* Growable arrays in an arena. A zeroed vector is empty. Growing moves the items, so a pointer to
 * one lasts only until the next push. */
#ifndef SUPPORT_VECTOR_H
#define SUPPORT_VECTOR_H

#include "support/arena.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses */
#define VECTOR(type)       \
    struct {               \
        type *items;       \
        uint32_t count;    \
        uint32_t capacity; \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

typedef VECTOR(uint32_t) index_vector;
typedef VECTOR(uint8_t) byte_vector;

typedef struct {
    const uint8_t *data;
    size_t size;
} byte_span;

__attribute__((returns_nonnull)) void *vector_grow(arena *memory, void *items, uint32_t *capacity,
                                                   size_t needed, size_t item_size);

#define VECTOR_RESERVE(memory, vector, needed)                                                  \
    ((size_t)(needed) > (vector)->capacity                                                      \
         ? (void)((vector)->items = vector_grow((memory), (vector)->items, &(vector)->capacity, \
                                                (needed), sizeof *(vector)->items))             \
         : (void)0)

/* The item is evaluated before the vector grows, so it may come from the same vector. */
#define VECTOR_PUSH(memory, vector, ...)                                                    \
    do {                                                                                    \
        __typeof__(*(vector)->items) pushed_item = (__VA_ARGS__);                           \
        if ((vector)->items == NULL || (vector)->count == (vector)->capacity)               \
            (vector)->items = vector_grow((memory), (vector)->items, &(vector)->capacity,   \
                                          (size_t)(vector)->count + 1, sizeof pushed_item); \
        (vector)->items[(vector)->count++] = pushed_item;                                   \
    } while (0)

/* Gives the vector items of its own in `memory`: a copy of those that it has. */
#define VECTOR_MOVE(memory, vector)                                                        \
    ((vector)->items =                                                                     \
         arena_copy((memory), (vector)->items, (vector)->count * sizeof *(vector)->items), \
     (vector)->capacity = (vector)->count)

#define VECTOR_POP(vector) ((vector)->items[--(vector)->count])
#define VECTOR_LAST(vector) ((vector)->items[(vector)->count - 1])
#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The place of the last of some sorted values that is at most `value`, or 0 if none is. */
uint32_t last_at_most(const index_vector *sorted, uint32_t value);

void bytes_append(arena *memory, byte_vector *bytes, const void *data, size_t size);

static inline byte_span span_of(byte_vector bytes) {
    return (byte_span){bytes.items, bytes.count};
}

static inline byte_span span_of_text(const char *text) {
    return (byte_span){(const uint8_t *)text, __builtin_strlen(text)};
}

static inline bool spans_are_equal(byte_span first, byte_span second) {
    return first.size == second.size &&
           (first.size == 0 || __builtin_memcmp(first.data, second.data, first.size) == 0);
}

/* An order for sorting: by size, then by content. */
static inline int spans_compare(byte_span first, byte_span second) {
    if (first.size != second.size)
        return first.size < second.size ? -1 : 1;
    return first.size == 0 ? 0 : __builtin_memcmp(first.data, second.data, first.size);
}

static inline bool span_starts_with(byte_span bytes, const char *prefix) {
    size_t length = __builtin_strlen(prefix);
    return bytes.size >= length && __builtin_memcmp(bytes.data, prefix, length) == 0;
}

#endif
