/* The search for a cheaper expression over floats and vectors. docs/floats.md describes it. */
#ifndef RULES_SEARCH_SEARCH_H
#define RULES_SEARCH_SEARCH_H

#include "cost/cost.h"
#include "rules/rule.h"

typedef struct {
    cost_objective objective;
    uint32_t features;
    uint64_t ticks;        /* about one for each evaluation of an instruction */
    uint32_t proof_budget; /* for each candidate that passes the samples */
    int64_t byte_limit;    /* a result has fewer; 0 for no more than the pattern */
} numeric_request;

typedef struct {
    bool found;
    code_cost cost; /* as a tree: a value that it uses twice is computed twice */
    uint64_t candidates, proofs;
} numeric_outcome;

/* Gives a rule from pattern_cut the cheapest result that is found and proved, if any. The outcome
 * depends on nothing but the pattern and the request. */
numeric_outcome numeric_search(arena *memory, rule *subject, numeric_request request);

#endif
