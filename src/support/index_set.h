/* A set of numbers below a bound, which gives them back in rising order. A second level of bits
 * marks the words in use, so a few members far apart are found without a long scan. */
#ifndef SUPPORT_INDEX_SET_H
#define SUPPORT_INDEX_SET_H

#include "support/arena.h"

typedef struct {
    uint64_t *words;
    uint64_t *groups; /* a bit for each word that is not 0 */
    uint32_t lowest;  /* no group before it has a member */
    uint32_t count;
} index_set;

static inline index_set index_set_create(arena *memory, uint32_t bound) {
    return (index_set){.words = ARENA_ARRAY(memory, uint64_t, bound / 64 + 1),
                       .groups = ARENA_ARRAY(memory, uint64_t, bound / 64 / 64 + 1)};
}

/* Returns false if it was a member already. */
static inline bool index_set_add(index_set *set, uint32_t index) {
    uint32_t word = index / 64;
    uint64_t bit = UINT64_C(1) << index % 64;
    if ((set->words[word] & bit) != 0)
        return false;
    set->words[word] |= bit;
    set->groups[word / 64] |= UINT64_C(1) << word % 64;
    if (set->count++ == 0 || word / 64 < set->lowest)
        set->lowest = word / 64;
    return true;
}

/* Removes the lowest member of a set that is not empty. */
static inline uint32_t index_set_take(index_set *set) {
    while (set->groups[set->lowest] == 0)
        set->lowest++;
    uint64_t *group = &set->groups[set->lowest];
    uint32_t word = set->lowest * 64 + (uint32_t)__builtin_ctzll(*group);
    uint32_t index = word * 64 + (uint32_t)__builtin_ctzll(set->words[word]);
    set->words[word] &= set->words[word] - 1;
    if (set->words[word] == 0)
        *group &= *group - 1;
    set->count--;
    return index;
}

#endif
