/* The numbers that a term can be on a path, worked out from its operands and from the path's latest
 * comparisons. It looks further than verify/path.h does, and still needs no solver. */
#ifndef VERIFY_RANGES_H
#define VERIFY_RANGES_H

#include "verify/path.h"

enum { RANGE_PREMISE_LIMIT = 64, RANGE_MEMO_SLOTS = 64 };

/* A comparison of `base` plus a constant with `other`, whose outcome is known. */
typedef struct {
    term base, other;
    uint64_t added;
    term_kind kind;
    bool outcome, is_left;
} range_premise;

typedef struct {
    path_index *index;
    const fact *path;
    range_premise premises[RANGE_PREMISE_LIMIT];
    unsigned premise_count;
    unsigned choices; /* that are being looked into, and so have premises that the path has not */
    term remembered[RANGE_MEMO_SLOTS];
    uint8_t depths[RANGE_MEMO_SLOTS];
    arc arcs[RANGE_MEMO_SLOTS];
    unsigned visits; /* that the present question has left */
    uint64_t steps;  /* taken so far */
} range_finder;

void ranges_start(range_finder *finder, path_index *index, const fact *path);
arc ranges_find(range_finder *finder, term value);

#endif
