/* To show that one expression allows every result of another, it is enough to choose its NaNs, once
 * those of the other are known. This makes the choices. */
#ifndef SOLVER_NAN_CHOICES_H
#define SOLVER_NAN_CHOICES_H

#include "solver/lanes.h"

typedef struct {
    term value;  /* from term_choose_nan */
    term choice; /* a variable that nothing else has */
} nan_choice;

typedef VECTOR(nan_choice) nan_choices;

/* A condition that gives each choice one value, so it can always be met. A NaN whose bits are moved
 * or flipped into `value` is chosen so that they agree with `wanted`, in which no choice may occur.
 */
term term_choose_to_agree(term_table *terms, const nan_choices *choices, term_bits value,
                          term_bits wanted);

#endif
