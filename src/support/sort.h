/* Sorting with one result on every platform. qsort leaves the order of equal items to the C
 * library, and that order can reach the output. */
#ifndef SUPPORT_SORT_H
#define SUPPORT_SORT_H

#include <stddef.h>

/* Like qsort, but equal items keep their order, and `items` may be NULL if there are none. */
void sort_items(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));

#endif
