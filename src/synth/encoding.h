/* Problems and results as bytes, for keys and stores. */
#ifndef SYNTH_ENCODING_H
#define SYNTH_ENCODING_H

#include "synth/search.h"

/* The first byte of every encoded problem. It changes with the format and with anything that
 * changes what the search finds. */
enum { SYNTH_FORMAT_VERSION = 1 };

/* These append. A problem's bytes hold everything that its result depends on. */
void synth_encode_problem(arena *memory, byte_vector *out, const synth_problem *problem,
                          synth_budget budget);
void synth_encode_result(arena *memory, byte_vector *out, const synth_problem *problem,
                         const synth_result *result);

/* These take untrusted bytes, and return false unless they are exactly the encoding of something
 * well typed. A decoded result is not yet proved: see synth_prove. */
bool synth_decode_problem(arena *memory, byte_span bytes, synth_problem *problem,
                          synth_budget *budget);
bool synth_decode_result(arena *memory, byte_span bytes, const synth_problem *problem,
                         synth_result *result);

#endif
