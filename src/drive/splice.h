/* Putting a replacement for a fragment back into its function. */
#ifndef DRIVE_SPLICE_H
#define DRIVE_SPLICE_H

#include "drive/fragment.h"

/* `function` is the graph that the fragment and `uses` were taken from, or a clone of it. It is
 * left untidy. A fragment that is one trip of a loop is peeled: the loop stays behind it. */
void splice_fragment(graph *function, const use_lists *uses, const fragment *part,
                     const graph *replacement);
/* Whether the replacement is of one trip, and may go on to the next. */
bool splice_keeps_loop(const fragment *part, const graph *replacement);

/* Makes `before` jump to a copy of the code, and returns the copies of its returns. Code from
 * another function leaves its offsets and its locals behind. */
index_vector splice_code(graph *function, block_id before, const graph *code, const node_id *inputs,
                         bool is_foreign);

/* Replaces a call by `code`, whose parameters are `inputs` and whose returns give its results. */
void splice_call(graph *function, node_id call, const graph *code, const node_id *inputs);
/* The nodes that hold a call's results, in the scratch arena. */
index_vector splice_call_results(const graph *function, node_id call);

#endif
