/* What a find's path condition says about one value, in the terms that a rule can ask for. */
#ifndef CLI_MINE_CONDITIONS_H
#define CLI_MINE_CONDITIONS_H

#include "facts/value.h"
#include "synth/problem.h"

/* The node's known bits, if it is an input, and what its comparisons with constants add. */
value_facts conditions_facts_of(const synth_problem *problem, synth_id node);

#endif
