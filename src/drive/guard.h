/* Finds branches that set one value aside for code that does with it what the general code would,
 * as compilers leave them in front of a loop that must not run on zero. */
#ifndef DRIVE_GUARD_H
#define DRIVE_GUARD_H

#include "drive/entry_state.h"

/* `part` begins at a br_if (ENTER_BRANCH). Returns whether the successor at position `general`
 * behaves like the other one wherever that is taken. It uses up the entry state. */
bool guard_is_needless(const fragment *part, entry_state *known, uint32_t general);

#endif
