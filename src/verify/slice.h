/* Cuts a claim and its path down to a small formula. */
#ifndef VERIFY_SLICE_H
#define VERIFY_SLICE_H

#include "verify/query.h"
#include "verify/ranges.h"

enum { LEFT = 1, RIGHT = 2, BOTH = LEFT | RIGHT }; /* the sides of a slice_mark */

typedef struct {
    uint8_t depth;         /* into the parts that both sides share */
    uint8_t rounds;        /* of adding the facts that touch the slice */
    bool is_closed;        /* only facts that mention nothing new */
    bool histories, bytes; /* the lemmas about loads */
    bool remainders;       /* they are exact */
    uint32_t size;         /* in terms */
    uint32_t facts;        /* how many recent ones are looked at */
    uint32_t budget;
    bool floats; /* their operations stay, for solver/float_query.h */
} slice_level;

typedef struct {
    query_context *queries;
    term_table *terms;
    const slice_level *level;
    const fact *path;
    range_finder *ranges;
    term in_range;     /* what is known of the variables that stand for terms */
    uint32_t visits;   /* that the current fact has left */
    uint32_t expanded; /* members that have had their own facts and lemmas added */
    uint32_t names;
    bool is_about_bounds;
} slice;

/* A condition that can hold if the claim can fail. The arguments are those of query_proves. */
term slice_refutation(slice *cut, term claim, term left, term right);

/* Whether a solver needs a multiplier or a divider for it. */
bool term_is_costly(const term_table *terms, const term_node *node);

#endif
