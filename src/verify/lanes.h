/* What vector instructions mean, lane by lane. A vector is a handle with two 64-bit halves. */
#ifndef VERIFY_LANES_H
#define VERIFY_LANES_H

#include "verify/program.h"
#include "verify/storage.h"

term vector_half(term_table *terms, term vector, unsigned half);
term make_vector(term_table *terms, term low, term high);

/* A byte of a value, taken from the arms of choices and the operands of bitwise operations, where
 * it may be a load of their own. */
term lanes_byte_of(storage *model, term value, unsigned byte);

/* A hash of an action that computes or stores with SIMD, and 0 for any other. Constants, splats and
 * whole loads come and go without a change in what is computed. */
uint64_t lanes_digest(const action *step);

/* The result, or for a store of a lane the bits that it writes; TERM_NONE if the instruction is not
 * of SIMD. For a load, operands[0] is the bits that it has read. Not for constants and accesses of
 * a whole vector. */
term lanes_compute(storage *model, const action *step, const term *operands);

#endif
