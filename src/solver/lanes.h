/* What vector instructions mean, as terms: each lane is the scalar operation of the lane's width,
 * so that vector code can be compared with the scalar code that it stands for. */
#ifndef SOLVER_LANES_H
#define SOLVER_LANES_H

#include "solver/term.h"
#include "wasm/numeric.h"

/* The two 64-bit halves of a vector, or a number and TERM_NONE. */
typedef struct {
    term halves[2];
} term_bits;

typedef struct lane_model {
    term_table *terms;
    /* Either may be NULL. The first stands in for term_extract. The second is given each result of
     * float arithmetic, and returns the value to use. */
    term (*take_bytes)(void *state, term half, unsigned first_byte, unsigned count);
    term (*finish_arithmetic)(void *state, term widest);
    void *state;
} lane_model;

/* Models a numeric instruction of SIMD, as numeric_evaluate does. An immediate may be any term. */
term_bits term_lanes(const lane_model *model, uint32_t opcode, const term_bits operands[3]);

/* Whether a valid instruction may have that immediate. */
term term_immediate_is_valid(term_table *terms, uint32_t opcode, term_bits immediate);

#endif
