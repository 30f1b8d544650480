/* Terms as WebAssembly operations, in the form of a synthesis problem. */
#ifndef DRIVE_LOWER_H
#define DRIVE_LOWER_H

#include "drive/entry_state.h"
#include "synth/problem.h"

typedef struct {
    entry_state *known;
    synth_problem problem;
    index_map nodes;      /* from a term to its node */
    index_vector inputs;  /* by node: 1 + the fragment's input that holds it, or 0 */
    uint32_t input_count; /* the nodes below this are all SYNTH_INPUT */
    bool is_code;
} lowered_problem;

/* With `is_code` the nodes are meant to run as they are: every input of the fragment is an input,
 * and nothing may trap. Otherwise the variables of `roots` are, and what relates them is kept. */
lowered_problem lowering_create(entry_state *known, bool is_code, const index_vector *roots);

/* The node that computes a term, zero-extended; 0 if there is no way. */
synth_id lower_term(lowered_problem *state, term value);

/* Appends a result's operations to a block of a replacement, and returns its first output. */
node_id lower_place(const lowered_problem *state, const synth_result *result, graph *code,
                    block_id block);
/* Appends code for a term in the same way; returns 0 if there is none. */
node_id lower_to_code(entry_state *known, term value, graph *code, block_id block);

/* The parameter of `code` for an input, which is made if it is not there. */
node_id lower_parameter(const entry_state *known, graph *code, uint32_t input);

#endif
