/* Closed forms of loops that count, however many trips they make. */
#ifndef DRIVE_RECURRENCE_H
#define DRIVE_RECURRENCE_H

#include "drive/entry_state.h"

/* `trip` is one trip of a loop (ENTER_ONCE). Returns a replacement that never jumps back, or NULL.
 */
graph *recurrence_solve(const graph *function, const fragment *trip, entry_state *known);

#endif
