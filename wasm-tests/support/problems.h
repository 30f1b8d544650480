/* Synthesis problems from a few words, for unit tests. */
#ifndef PROBLEMS_H
#define PROBLEMS_H

#include "synth/search.h"
#include "testing.h"

/* The words are a stack program whose values at the end are the goals, with any program of up to 40
 * bytes admitted. A word is an instruction ("i32." may be left out), a number, which an L makes an
 * i64, "given", which takes a condition, or an input: x, y and z are i32 values in locals, X and Y
 * are i64, and h is an i32 that no result may use. Divisions give the problem their traps. */
synth_problem test_problem(const char *words);

/* Tools whose counters start at zero. */
synth_tools test_synth_tools(void);

#endif
