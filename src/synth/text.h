/* Problems and results as text. These append, and write no terminator. */
#ifndef SYNTH_TEXT_H
#define SYNTH_TEXT_H

#include "synth/problem.h"

/* A found result's instructions in the text format, one to an indented line. locals[n] is the local
 * that holds the problem's node n. A value that is used twice gets a new local, from `first_free`
 * on, whose declarations come first. */
void synth_write_program(arena *memory, byte_vector *out, const synth_problem *problem,
                         const synth_result *result, const uint32_t *locals, uint32_t first_free);

/* "BEFORE => AFTER" for a found result, with large expressions cut short. A value at hand is called
 * v and its number in `names`. */
void synth_describe(arena *memory, byte_vector *out, const synth_problem *problem,
                    const synth_result *result, const uint32_t *names);

#endif
