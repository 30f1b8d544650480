/* Adding nodes to a result. */
#ifndef SYNTH_ASSEMBLE_H
#define SYNTH_ASSEMBLE_H

#include "support/map.h"
#include "synth/problem.h"

typedef struct {
    arena *memory;
    const synth_problem *problem;
    synth_result result;
    index_map known;
} result_assembler;

/* The id of the node, or of an equal one. A constant goes to the right where it can. */
synth_id assemble_node(result_assembler *assembler, synth_node node);
/* A copy whose nodes live in `memory`. */
synth_result synth_result_copy(arena *memory, const synth_result *result);

#endif
