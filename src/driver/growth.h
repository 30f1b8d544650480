/* How much -O3 may grow the code, and which functions get to. */
#ifndef DRIVER_GROWTH_H
#define DRIVER_GROWTH_H

#include "support/settings.h"
#include "support/vector.h"

typedef struct {
    uint32_t function_index;
    uint32_t bytes;
    double worth; /* of its being faster, in any unit that all claims share */
} growth_claim;

bool growth_limit_is_valid(const char *text);

/* The bytes by which a code section of this size may grow: none except at -O3. */
uint32_t growth_budget(const settings *chosen, size_t code_bytes);

/* What one function may try. Together these exceed the budget, since few functions use theirs. */
uint32_t growth_allowance(uint32_t budget, size_t body_bytes);

/* Grants the claims with the most worth for each byte while they fit, and returns the functions of
 * the others. Reorders the claims. */
index_vector growth_refuse(arena *memory, growth_claim *claims, uint32_t count, uint64_t available);

#endif
