/* What the files of the words pass share. */
#ifndef PASSES_FUNCTION_WORDS_H
#define PASSES_FUNCTION_WORDS_H

#include "facts/access.h"
#include "passes/function/pass.h"
#include "passes/function/shuffle.h"

enum { MAX_LOADS = 2 * WORD_BYTES };

typedef struct {
    graph *function;
    pass_context *context;
    control_flow flow;
    byte_provenance bytes;
    cost_model costs;
    uint32_t *order;           /* by node: rises within a block */
    bool *safe;                /* by node; NULL until it is first asked */
    index_vector dying, loads; /* of the fragment at hand */
    index_vector gone;         /* those of the fragments that were replaced */
} word_finder;

/* The loads under some terms of one expression. Offsets count from the first load's address, or
 * from zero if that is a constant. */
typedef struct {
    node_id root, first, last;
    byte_map bytes;
    memory_access places[MAX_LOADS];
    memory_access base; /* of the first */
    uint64_t reach;
    uint64_t start, end; /* of the bytes in use */
    code_cost gain;
} fragment;

/* Of a scalar load. A constant address counts as an offset. */
bool words_locate(const graph *function, node_id load, memory_access *place);
/* Given the root, the bytes and the gain of the operations, and with the finder's `loads`: inserts
 * one load that gives those bytes, if that is exact and pays. Returns their value, or 0. */
node_id words_load_at_once(word_finder *state, fragment *found);

#endif
