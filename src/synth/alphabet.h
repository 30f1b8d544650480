/* The operations from which candidates are made. */
#ifndef SYNTH_ALPHABET_H
#define SYNTH_ALPHABET_H

#include "synth/problem.h"
#include "wasm/integer.h"

typedef struct {
    uint16_t opcode;
    uint8_t arity;
    uint8_t cycles;
    integer_operation meaning; /* of kind INTEGER_NONE for a select, whose widths it still gives */
} synth_operation;

typedef struct {
    const synth_operation *items; /* the fastest first */
    uint32_t count;
    bool complete; /* nothing was left out that the problem allows */
} synth_alphabet;

static inline uint32_t width_index(uint32_t width) {
    return width / 64;
}

static inline uint32_t operand_width(const synth_operation *operation, uint32_t position) {
    return position == 2 ? 32 : operation->meaning.width;
}

/* The operations that compilers mostly use. Unary ones take a single byte, so without them a search
 * gets much further. */
static inline bool operation_is_plain(const synth_operation *operation) {
    return operation->arity != 1 && operation->meaning.kind != INTEGER_ROTL &&
           operation->meaning.kind != INTEGER_ROTR && !integer_is_division(operation->meaning.kind);
}

/* `arms` is the width of a select. */
synth_operation alphabet_describe(uint32_t opcode, uint32_t arms);

/* Unless `complete`, it has i64 operations and divisions only if the problem does. It never has
 * gt and ge, which are lt and le of exchanged operands. */
synth_alphabet alphabet_for(arena *memory, const synth_problem *problem, bool complete);

/* Sums, logic, shifts and counts of bits at one width. */
synth_alphabet alphabet_lean(arena *memory, uint32_t width);

/* Whether the unary `outer` applied to `inner` can always be had with fewer operations. */
bool alphabet_redundant(integer_operation outer, integer_operation inner);

#endif
