/* How often each part of a module ran. A profile only ranks rewrites; it never justifies one. */
#ifndef COST_COUNTS_H
#define COST_COUNTS_H

#include "support/vector.h"

/* The runs of instructions that are counted. */
typedef struct {
    index_vector offsets; /* of each site's first instruction in the module's bytes, ascending */
    index_vector lengths; /* of each site, in instructions that cost time */
    uint32_t *first;      /* by function index, and one more: the number of its first site */
    uint64_t code_hash;
} profile_sites;

typedef struct profile {
    profile_sites sites;
    uint64_t *counts; /* by site */
    double *work;     /* by function: the instructions that it ran, not counting its callees */
    double total_work, least_hot_work;
} profile;

typedef enum {
    HEAT_COLD, /* never ran */
    HEAT_WARM,
    HEAT_HOT, /* among the busiest functions, which together did 99% of the work */
} function_heat;

/* A hash of all that the profile says about one function. */
uint64_t profile_hash(const profile *counts, uint32_t function_index);

/* How often the instruction at this offset in the module's bytes ran: pass a graph node's offset.
 * Offset 0, which stands for an unknown one, gives 0. */
uint64_t profile_count(const profile *counts, uint32_t offset);
uint64_t profile_calls(const profile *counts, uint32_t function_index);
function_heat profile_heat(const profile *counts, uint32_t function_index);

#endif
