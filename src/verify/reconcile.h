/* Shrinks the difference between two terms from the bottom up. A rewrite deep inside a large term
 * is hard to see from the top, and easy where it happened. */
#ifndef VERIFY_RECONCILE_H
#define VERIFY_RECONCILE_H

#include "verify/query.h"

enum { RECONCILED_LIMIT = 16 };

typedef struct {
    term pairs[RECONCILED_LIMIT][2]; /* a part of either term, and an earlier one that equals it */
    unsigned count;
} equal_parts;

/* Replaces each of the two terms by one that is equal on the path, so that they share more. */
void reconcile(query_context *queries, const fact *path, term roots[2], query_effort effort,
               equal_parts *found);

#endif
