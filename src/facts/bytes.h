/* Byte provenance: where each byte of an integer comes from, if shifts, rotations, masks,
 * extensions and disjoint unions only move whole bytes. */
#ifndef FACTS_BYTES_H
#define FACTS_BYTES_H

#include "graph/graph.h"
#include "wasm/integer.h"

enum { WORD_BYTES = 8 };

typedef struct {
    node_id source; /* 0 for a zero */
    uint8_t index;  /* of the source's byte */
    bool is_sign;   /* eight copies of that byte's top bit */
} byte_origin;

/* From the low byte up. Those past the value's width are zeros. */
typedef struct {
    byte_origin bytes[WORD_BYTES];
} byte_map;

static inline bool byte_origins_agree(byte_origin first, byte_origin second) {
    return first.source == second.source && first.index == second.index &&
           first.is_sign == second.is_sign;
}

/* The low `size` bytes of `source`, extended to `count`. */
byte_map bytes_of_word(node_id source, uint32_t size, uint32_t count, bool extends_sign);
/* After a shift or rotation of a value of `count` bytes, by `distance` bytes. */
byte_map bytes_moved(const byte_map *value, integer_kind kind, uint32_t distance, uint32_t count);

/* Adds the bytes of `other`; false unless one of the two has a zero in every place. */
bool bytes_unite(byte_map *value, byte_map other);

typedef struct {
    const graph *function;
    const byte_map **moved; /* by node; NULL for one that is its own source */
    uint32_t count;
} byte_provenance;

byte_provenance bytes_trace(const graph *function);
/* Of an integer node. */
byte_map bytes_of(const byte_provenance *known, node_id node);

static inline bool bytes_are_moved(const byte_provenance *known, node_id node) {
    return node < known->count && known->moved[node] != NULL;
}

#endif
