/* A merge sort. It cannot fail: without memory for a copy it sorts by insertion. */
#include "support/sort.h"

#include <stdlib.h>
#include <string.h>

enum { SMALL_COPY_BYTES = 1024 };

typedef struct {
    size_t size;
    int (*compare)(const void *, const void *);
    unsigned char *copy;
} sorter;

/* The depth is the logarithm of the count. */
static void merge_sort(const sorter *by, unsigned char *items, size_t count) {
    if (count < 2)
        return;
    unsigned char *second = items + count / 2 * by->size;
    const unsigned char *end = items + count * by->size;
    merge_sort(by, items, count / 2);
    merge_sort(by, second, count - count / 2);
    if (by->compare(second - by->size, second) <= 0)
        return;
    unsigned char *first = items, *merged = by->copy;
    for (const unsigned char *middle = second; first < middle; merged += by->size) {
        unsigned char **taken = second == end || by->compare(first, second) <= 0 ? &first : &second;
        memcpy(merged, *taken, by->size);
        *taken += by->size;
    }
    memcpy(items, by->copy, (size_t)(merged - by->copy));
}

static void insertion_sort(const sorter *by, unsigned char *items, size_t count) {
    for (size_t index = 1; index < count; index++) {
        for (unsigned char *item = items + index * by->size;
             item > items && by->compare(item - by->size, item) > 0; item -= by->size) {
            for (unsigned char *byte = item; byte < item + by->size; byte++) {
                unsigned char before = *(byte - by->size);
                *(byte - by->size) = *byte;
                *byte = before;
            }
        }
    }
}

void sort_items(void *items, size_t count, size_t size,
                int (*compare)(const void *, const void *)) {
    unsigned char small[SMALL_COPY_BYTES];
    sorter by = {size, compare, count * size <= sizeof small ? small : malloc(count * size)};
    (by.copy != NULL ? merge_sort : insertion_sort)(&by, items, count);
    if (by.copy != small)
        free(by.copy);
}
