/* Putting a result into a graph. */
#ifndef SYNTH_PLACE_H
#define SYNTH_PLACE_H

#include "cost/engine.h"
#include "synth/problem.h"

/* Inserts the result's operations before `anchor` and gives the value of each goal in `outputs`.
 * values[n] is the graph's node for the problem's node n; only those that are not SYNTH_HIDDEN are
 * read, and they must dominate the anchor. The caller replaces the old values, and removes the
 * divisions that the problem's `trap` accounts for. */
void synth_place(graph *function, node_id anchor, const synth_problem *problem,
                 const synth_result *result, const node_id *values, node_id *outputs);

/* The steps of a result with one output, in the graph's scratch arena. The caller says what it
 * replaces. */
proposed_code synth_propose(const graph *function, const synth_problem *problem,
                            const synth_result *result, const node_id *values);

#endif
