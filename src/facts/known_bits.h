/* Which bits of an integer are the same in every run. A transfer function describes the runs that
 * do not trap. A unary operation ignores `second`. */
#ifndef FACTS_KNOWN_BITS_H
#define FACTS_KNOWN_BITS_H

#include "wasm/integer.h"

/* Both masks lie within the width. A bit in both means that no value is possible. */
typedef struct {
    uint64_t zeros, ones;
} known_bits;

static inline known_bits known_bits_constant(uint64_t value, uint32_t width) {
    return (known_bits){.zeros = ~value & integer_mask(width), .ones = value};
}

static inline bool known_bits_allow(known_bits bits, uint64_t value) {
    return (value & bits.zeros) == 0 && (~value & bits.ones) == 0;
}

static inline known_bits known_bits_union(known_bits first, known_bits second) {
    return (known_bits){.zeros = first.zeros & second.zeros, .ones = first.ones & second.ones};
}

known_bits known_bits_transfer(integer_operation operation, known_bits first, known_bits second);

#endif
