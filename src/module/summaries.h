/* Works out the summaries of a module's functions, which facts/summary.h describes. */
#ifndef MODULE_SUMMARIES_H
#define MODULE_SUMMARIES_H

#include "facts/summary.h"
#include "module/snapshot.h"

/* The name that --skip-pass takes, and the one that it took when only results were known. */
#define SUMMARIES_PASS "summaries"
#define SUMMARIES_EARLIER_PASS "callee-bits"

/* By function index, with the effects alone. These come from the outlines, at next to no cost, and
 * hold whatever the arguments are. */
function_summary *summaries_find(arena *memory, const module_snapshot *snapshot);

/* Adds which small functions never return, and which are idle. */
void summaries_add_endings(arena *memory, const module_snapshot *snapshot, bool traps_never_happen,
                           function_summary *summaries);

/* Adds the arguments, the results and the globals that are restored, which takes a graph of nearly
 * every function. */
void summaries_add_values(arena *memory, const module_snapshot *snapshot,
                          function_summary *summaries);

#endif
