/* Bit-vector terms of 1 to 64 bits, hash-consed in an arena: equal numbers mean equal values. A
 * condition is a term of width 1. Constructors fold constants and normalize, so the result may have
 * another kind than the one asked for, and many equalities come out as TERM_TRUE with no solver. */
#ifndef SOLVER_TERM_H
#define SOLVER_TERM_H

#include "support/vector.h"

/* An index into a table. Operands always have smaller numbers than the terms that use them. */
typedef uint32_t term;

enum { TERM_NONE, TERM_FALSE, TERM_TRUE };

/* Every operation is total and means what it does in SMT-LIB: a shift by the width or more shifts
 * everything out, x / 0 is all ones (for a negative signed x, 1) and x % 0 is x. WebAssembly's own
 * meanings are built from these in solver/operation.h. */
typedef enum {
    TERM_CONSTANT, /* `bits` is the value */
    TERM_VARIABLE, /* `bits` is its name */
    TERM_APPLY,    /* an uninterpreted function of one to three operands; `bits` is its name */
    /* Unary. */
    TERM_CLZ,
    TERM_CTZ,
    TERM_POPCNT,
    /* Binary, on operands of one width. */
    TERM_ADD,
    TERM_SUB,
    TERM_MUL,
    TERM_DIV_U,
    TERM_DIV_S,
    TERM_REM_U,
    TERM_REM_S,
    TERM_AND,
    TERM_OR,
    TERM_XOR,
    TERM_SHL,
    TERM_SHR_U,
    TERM_SHR_S,
    /* Binary, giving a condition. */
    TERM_EQ,
    TERM_LT_U,
    TERM_LT_S,
    /* Each of these has its own constructor. */
    TERM_ITE,
    TERM_EXTRACT, /* `bits` is the position of the lowest bit taken */
    TERM_CONCAT,  /* the first operand is the high part */
    TERM_ZERO_EXTEND,
    TERM_SIGN_EXTEND,
} term_kind;

typedef struct {
    uint8_t kind; /* a term_kind */
    uint8_t width;
    term operands[3]; /* TERM_NONE past the last */
    uint64_t bits;
    uint64_t zeros, ones; /* the bits that are known, whatever the variables hold */
} term_node;

typedef struct {
    arena *memory;
    VECTOR(term_node) nodes;
    term *slots;
    uint32_t slot_count;
    uint32_t nesting; /* of rewrites in progress, which is bounded */
    uint64_t fresh_names;
} term_table;

/* The table lasts until `memory` is rewound past this call. */
term_table *term_table_create(arena *memory);

/* Valid only until the next term is made. */
static inline const term_node *term_at(const term_table *terms, term value) {
    return &terms->nodes.items[value];
}

static inline unsigned term_width(const term_table *terms, term value) {
    return term_at(terms, value)->width;
}

static inline bool term_is_constant(const term_table *terms, term value) {
    return term_at(terms, value)->kind == TERM_CONSTANT;
}

/* Values are kept zero-extended. */
static inline uint64_t term_mask(unsigned width) {
    return width >= 64 ? UINT64_MAX : ((uint64_t)1 << width) - 1;
}

term term_constant(term_table *terms, unsigned width, uint64_t value); /* truncates `value` */

/* One name (below 2^63) and width give one variable. term_fresh gives one that is unlike any other.
 */
term term_variable(term_table *terms, unsigned width, uint64_t name);
term term_fresh(term_table *terms, unsigned width);

/* A function of which nothing is known except that equal operands give equal results. The name and
 * the widths together identify it. `second` and `third` may be TERM_NONE. */
term term_apply(term_table *terms, unsigned width, uint64_t name, term first, term second,
                term third);

term term_unary(term_table *terms, term_kind kind, term operand);
term term_binary(term_table *terms, term_kind kind, term left, term right);
term term_ite(term_table *terms, term condition, term if_true, term if_false);
term term_extract(term_table *terms, term operand, unsigned lowest_bit, unsigned width);
term term_concat(term_table *terms, term high, term low);
term term_zero_extend(term_table *terms, term operand, unsigned width);
term term_sign_extend(term_table *terms, term operand, unsigned width);

/* Bitwise at any width, and so also the connectives of conditions. */
term term_not(term_table *terms, term operand);
term term_and(term_table *terms, term left, term right);
term term_or(term_table *terms, term left, term right);

term term_equal(term_table *terms, term left, term right);
term term_differs(term_table *terms, term left, term right);
term term_nonzero(term_table *terms, term operand);

/* `left` combined with a constant of the same width. */
term term_with_constant(term_table *terms, term_kind kind, term left, uint64_t right);

/* The operation of `original` on other operands of the same widths: one step of a substitution. */
term term_rebuild(term_table *terms, term original, const term operands[3]);

/* Appends `root` and all that it depends on, each once, operands before their users. */
void term_collect(const term_table *terms, arena *memory, term root, index_vector *out);

#endif
