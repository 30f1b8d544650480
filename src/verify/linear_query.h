/* Proves claims about the addresses and counters of a loop. Those follow from a few facts on a few
 * unknowns, but through more arithmetic than a slice takes in before it grows too large. */
#ifndef VERIFY_LINEAR_QUERY_H
#define VERIFY_LINEAR_QUERY_H

#include "verify/query.h"

/* `counter` is the loop's number of trips, or TERM_NONE. */
bool linear_query_proves(query_context *queries, const fact *path, term claim, term counter);

#endif
