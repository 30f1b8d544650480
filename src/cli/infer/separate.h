/* Learns predicates on demand. */
#ifndef CLI_INFER_SEPARATE_H
#define CLI_INFER_SEPARATE_H

#include "cli/infer/matrix.h"

/* Searches up to `weight_limit` for a predicate that tells the positive from the negative members
 * of a mixed group, at least in part. Returns false if it finds none. */
bool find_separator(const predicate_matrix *matrix, const index_vector members[2],
                    uint32_t weight_limit, predicate *found);

#endif
