/* Proves two terms equal by their shape, splitting into cases at the choices in which they differ.
 * One side often chooses between results where the other computes on a choice of operands. Case by
 * case they are the same term, which is far quicker to see than it is for a solver to find. */
#ifndef VERIFY_CASES_H
#define VERIFY_CASES_H

#include "verify/query.h"

/* Whether two terms are equal by their shape and what the path plainly says. If not, narrows them
 * to a pair of parts whose equality would be enough. */
bool cases_congruent(query_context *queries, const fact *path, term *left, term *right);

/* Like query_proves for an equality. The solver sees only the cases that are left. */
bool cases_prove_equal(query_context *queries, const fact *path, term left, term right,
                       query_effort effort);

#endif
