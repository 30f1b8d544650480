/* How much a search of a problem can be expected to gain for its time, judged by shape alone. */
#ifndef SYNTH_PROMISE_H
#define SYNTH_PROMISE_H

#include "synth/problem.h"

enum { PROMISE_NONE, PROMISE_FAINT, PROMISE_GREATEST = 256 };

/* One of those, or a number between the last two. Leaves nothing in `scratch`. */
uint32_t synth_promise(arena *scratch, const synth_problem *problem);

#endif
