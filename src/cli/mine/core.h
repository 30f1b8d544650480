/* The part of a find that changes, within code that its pattern and its result have in common. */
#ifndef CLI_MINE_CORE_H
#define CLI_MINE_CORE_H

#include "cli/mine/finds.h"

typedef struct {
    synth_id before, after; /* in the problem, and in it or the result */
} find_core;

bool core_is_unchanged(const synthesis_find *find, find_core core);

/* If both sides apply one operation and differ in just one operand, moves to that operand. Whether
 * those operands may stand for each other is for the caller to prove. */
bool core_step_inward(const synthesis_find *find, find_core *core);

#endif
