/* What comes of shifting or rotating a value again and again, a variable number of times. */
#ifndef SOLVER_ITERATION_H
#define SOLVER_ITERATION_H

#include "solver/term.h"

typedef struct {
    term_kind direction; /* TERM_SHL, TERM_SHR_U or TERM_SHR_S */
    bool rotates;
    term amount; /* for a plain shift, a constant from 1 to below the width */
} shift_step;

/* Whether `next` is the variable `current`, of 32 or 64 bits, after such a step. The amount of a
 * rotation may be any term, which the caller must check to be the same each time. */
bool term_find_shift(term_table *terms, term next, term current, shift_step *found);

/* `value` after `count` steps, an unsigned number of any width. */
term term_repeat_shift(term_table *terms, shift_step step, term value, term count);

#endif
