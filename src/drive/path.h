/* The conditions under which driving reaches a point. Paths share their beginnings, so where two
 * meet, only the conditions since they parted tell them apart. */
#ifndef DRIVE_PATH_H
#define DRIVE_PATH_H

#include "drive/entry_state.h"

typedef struct path {
    const struct path *before;
    uint32_t depth;
    term step;    /* the condition added last */
    term assumed; /* all of them, less those that are opaque */
} path;

typedef struct {
    entry_state *known;
    VECTOR(bool) opaque; /* by term */
    const path *start;
} path_table;

path_table path_table_create(entry_state *known);

/* Whether a term depends on a result that is not modelled, such as a load's: a fresh variable. */
bool path_is_opaque(path_table *paths, term value);

const path *path_extend(path_table *paths, const path *before, term condition);
/* The union of two paths that exclude each other. `is_first` tells which one was taken. */
const path *path_join(path_table *paths, const path *first, const path *second, term *is_first);
/* All its conditions: true exactly when the path is taken. */
term path_condition_of(path_table *paths, const path *way);

/* False only if the condition is proved never to hold on the path. */
bool path_allows(path_table *paths, const path *way, term condition, proof_effort effort);
/* The share of the samples on the path for which the condition holds: never quite 0 or 1. */
double path_likelihood(path_table *paths, const path *way, term condition);

/* `value`, an unsigned quotient or remainder, without the division if the quotient is one small
 * number all over the path. Solvers take seconds over what this finds by comparing. */
term path_simplify_division(path_table *paths, const path *way, term value);

#endif
