/* Folds: chains of one integer operation that is associative and commutative. */
#ifndef VERIFY_FOLDS_H
#define VERIFY_FOLDS_H

#include "verify/checker.h"

typedef enum {
    FOLD_ADD,
    FOLD_AND,
    FOLD_OR,
    FOLD_XOR,
    FOLD_MIN_S,
    FOLD_MAX_S,
    FOLD_MIN_U,
    FOLD_MAX_U,
    FOLD_KINDS
} fold_kind;

term fold_combine(term_table *terms, fold_kind kind, term left, term right);

/* Whether two values of one width are folds of the same operands, in whatever order. */
bool folds_agree(checker *check, state *at, fold_kind kind, term leading, term following);

#endif
