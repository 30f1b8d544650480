/* What the files that merge two states share. */
#ifndef VERIFY_MERGE_H
#define VERIFY_MERGE_H

#include "verify/checker.h"

typedef struct {
    checker *check;
    state *arms[2];
    const fact *common;
    term selector; /* true in the first arm's runs */
} merger;

static inline term value_in(const merger *join, unsigned arm, unsigned which, uint32_t variable) {
    return join->arms[arm]->sides[which].values[variable];
}

/* ---- twins.c ---- */

/* Lists the live variables that differ between the arms in `check->changed`, and gives as many as
 * it can a twin. */
void twins_find(const merger *join, query_effort effort);
/* Whether two variables differ by one and the same constant in both arms: `own` is `other` plus
 * `*distance`. Each is given by its values in the arms. */
bool twins_keep_distance(const term_table *terms, const term own[2], const term other[2],
                         uint64_t *distance);
/* Whether every changed variable has a twin, and the arms have the same traps and writes pending.
 */
bool twins_are_complete(const merger *join);

#endif
