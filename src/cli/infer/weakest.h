/* Proves that a precondition is the weakest: that the rule is wrong for all constants that it
 * rejects, other than those for which the pattern always traps. */
#ifndef CLI_INFER_WEAKEST_H
#define CLI_INFER_WEAKEST_H

#include "cli/infer/pool.h"

/* Values for the variables, as expressions of the pool. */
typedef VECTOR(expression_id *) witness_list;

typedef enum {
    WEAKEST_PROVED,
    WEAKEST_REFUTED, /* a positive example that it rejects has been added to the set */
    WEAKEST_UNKNOWN,
} weakest_verdict;

/* `candidate` is the set's rule with a precondition. The witnesses do not depend on that, and grow
 * from call to call. Gives up when the tools' work passes `work_limit`. */
weakest_verdict prove_weakest(example_set *set, expression_pool *pool, witness_list *witnesses,
                              const rule *candidate, uint64_t work_limit);

#endif
