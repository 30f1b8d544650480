/* Proves claims on a path. The solver sees a slice: the top of the claim and the facts that bear on
 * it, with a free variable for each term that is left out. A slice claims more than the whole from
 * fewer facts, so a proof of it is a proof. Slices grow until one is proved. */
#ifndef VERIFY_QUERY_H
#define VERIFY_QUERY_H

#include "solver/solver.h"
#include "support/heap.h"
#include "verify/storage.h"

typedef enum {
    QUERY_SYNTACTIC,   /* no solver */
    QUERY_SPECULATIVE, /* one of many claims, most of them false */
    QUERY_OPTIONAL,    /* the claim may well be false, and the proof can go on without it */
    QUERY_REQUIRED,
} query_effort;

typedef struct {
    uint32_t stamp; /* the rest holds only for the slice with this stamp */
    uint8_t sides;  /* which of the two compared terms it is part of */
    uint8_t depth;  /* how far below it the slice goes */
    bool is_open;   /* its operands are in the slice */
    bool is_assumed;
    term image;
} slice_mark;

typedef struct {
    term_table *terms;
    solver *prover;
    storage *model;
    path_index *paths;
    bool is_hasty;     /* one proof among very many */
    bool is_impatient; /* as in the request */
    index_map stalls;  /* if so, the fuel spent, by stretch of the code */
    bool is_tentative; /* the proof is given up sooner than ask Z3 */
    bool thorough;     /* may use the largest slices */
    bool has_unrolled; /* so a difference may be large and still easy */
    int64_t budget;    /* solver effort that is left */
    index_map answers, linear_answers;
    VECTOR(slice_mark) marks;
    uint32_t stamp;
    index_vector members, assumed, applications;
    key_heap heap;
    uint64_t steps;
} query_context;

/* `left` and `right` are the terms that the claim relates, or TERM_NONE: a slice holds all of their
 * difference and little of what they share. */
bool query_proves(query_context *queries, const fact *path, term claim, term left, term right,
                  query_effort effort);

/* Whether they are one operation on operands of the same widths. */
bool terms_are_alike(const term_table *terms, const term_node *first, const term_node *second);

#endif
