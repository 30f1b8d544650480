/* The values that a loop's variables have after any number of trips, worked out from one trip. */
#ifndef VERIFY_RECURRENCE_H
#define VERIFY_RECURRENCE_H

#include "solver/term.h"

enum { MAXIMUM_DEGREE = 3, NO_DEGREE };

typedef struct {
    term entry;                           /* its value before the first trip */
    term current;                         /* a fresh variable, for its value before any trip */
    term next;                            /* its value after that trip */
    unsigned degree;                      /* as a polynomial in the number of trips, or NO_DEGREE */
    term differences[MAXIMUM_DEGREE + 1]; /* of that polynomial at 0, by their order */
} recurrence;

/* The variables are in the order in which their `current` terms were made, one right after the
 * other. An older term is the same on every trip. */
typedef struct {
    term_table *terms;
    VECTOR(recurrence) variables;
} recurrence_system;

/* Fills in the degrees and differences. */
void recurrences_solve(recurrence_system *loop);

/* What a term over the `current` variables is after `count` trips, an unsigned number of any width.
 * A variable that follows no known law is a new unknown each time. */
term recurrences_after(const recurrence_system *loop, term value, term count);

#endif
