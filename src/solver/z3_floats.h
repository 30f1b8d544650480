/* Float applications in Z3's theory of floating point. Not for use outside this folder. */
#ifndef SOLVER_Z3_FLOATS_H
#define SOLVER_Z3_FLOATS_H

#include <stdint.h>
#include <z3.h>

/* The operands and the result are bit-vectors; a comparison's has one bit. */
Z3_ast z3_float_operation(Z3_context z3, uint32_t opcode, const Z3_ast *operands);
/* A solver for formulas that hold those. */
Z3_solver z3_float_solver(Z3_context z3);

#endif
