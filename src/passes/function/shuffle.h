/* Code that puts the bytes of one word into a given order. */
#ifndef PASSES_FUNCTION_SHUFFLE_H
#define PASSES_FUNCTION_SHUFFLE_H

#include "cost/model.h"
#include "facts/bytes.h"

/* The word, shifted or rotated and then masked. */
typedef struct {
    integer_kind kind; /* INTEGER_NONE if it stays in place */
    uint32_t distance; /* in bytes */
    uint64_t mask;     /* 0 if it needs none */
} shuffle_part;

/* The `or` of its parts. */
typedef struct {
    value_type type;
    shuffle_part parts[WORD_BYTES];
    uint32_t count;
} byte_shuffle;

/* Finds a way from `word` to a value of that type whose low `size` bytes are `wanted`. */
bool shuffle_plan(const byte_map *word, const byte_map *wanted, uint32_t size, value_type type,
                  byte_shuffle *out);
/* In the block of `place`, without the first fetch of the word. */
code_cost shuffle_cost(const cost_model *costs, const byte_shuffle *plan, node_id place);
node_id shuffle_insert(cost_model *costs, const byte_shuffle *plan, node_id word, node_id anchor);

/* What goes with `value`, which moves bytes: itself and the like operations that only it uses.
 * Appends those to `dying`, users first, and the values that they start from to `leaves`. */
code_cost shuffle_release(cost_model *costs, const byte_provenance *known, node_id value,
                          index_vector *dying, index_vector *leaves);

#endif
