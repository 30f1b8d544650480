/* Formulas in conjunctive normal form over a matrix's predicates, and the two ways to learn one.
 * Both reject every negative example. */
#ifndef CLI_INFER_FORMULA_H
#define CLI_INFER_FORMULA_H

#include "cli/infer/matrix.h"

enum { CLAUSE_LIMIT = 16, CLAUSE_LENGTH_LIMIT = 6 };

typedef struct {
    uint8_t length;
    uint8_t literals[CLAUSE_LENGTH_LIMIT];
} clause;

typedef struct {
    uint32_t count;
    clause clauses[CLAUSE_LIMIT];
    uint32_t accepted; /* how many positive examples */
} formula;

/* Accepts every positive example. Returns false if no formula within the limits does. */
bool formula_learn_complete(const predicate_matrix *matrix, formula *learned);
/* A short one that accepts as many as it can, with `keeps_first` the first among them. Returns
 * false if it would accept none. */
bool formula_learn_partial(const predicate_matrix *matrix, bool keeps_first, formula *learned);

/* A copy of the examples' rule with the formula as its precondition. */
rule formula_to_rule(const predicate_matrix *matrix, const formula *learned, arena *memory);

#endif
