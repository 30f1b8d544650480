/* What the files that build terms share. Not for use outside this folder. */
#ifndef SOLVER_NODE_H
#define SOLVER_NODE_H

#include "solver/term.h"

/* Rewrites call the constructors again. Past this depth a node is taken as it stands, so that
 * neither the stack nor the time for one term depends on the size of its operands. */
enum { TERM_NESTING_LIMIT = 12 };

/* Finds or adds exactly this node, or the constant that it must be. */
term term_intern(term_table *terms, term_node node);

/* The node's value, given its operands'. Not for a variable or an application. */
uint64_t term_compute(const term_table *terms, const term_node *node, const uint64_t operands[3]);

/* Fills in `zeros` and `ones` from the operands'. */
void term_infer_bits(const term_table *terms, term_node *node);

/* The normal form of a sum, a difference, or a product or left shift by a constant; TERM_NONE when
 * it would have too many parts. */
term term_linear(term_table *terms, term_kind kind, term left, term right);

/* Whether left - right is a constant, and which. */
bool term_constant_distance(const term_table *terms, term left, term right, uint64_t *distance);

/* Each gives a simpler equal term, or TERM_NONE. */
term term_rewrite_binary(term_table *terms, term_kind kind, term left, term right);
term term_rewrite_comparison(term_table *terms, term_kind kind, term left, term right);

static inline uint64_t term_sign_bit(unsigned width) {
    return (term_mask(width) >> 1) + 1;
}

static inline int64_t term_signed(uint64_t value, unsigned width) {
    return (int64_t)((value ^ term_sign_bit(width)) - term_sign_bit(width));
}

static inline uint64_t term_maximum(const term_node *node) {
    return ~node->zeros & term_mask(node->width);
}

static inline bool term_is_power_of_two(uint64_t value) {
    return value != 0 && (value & (value - 1)) == 0;
}

/* Whether the node is `kind` with a constant second operand, and which. */
static inline bool term_has_constant(const term_table *terms, const term_node *node, term_kind kind,
                                     uint64_t *constant) {
    if (node->kind != kind || !term_is_constant(terms, node->operands[1]))
        return false;
    *constant = term_at(terms, node->operands[1])->bits;
    return true;
}

/* The term that `value` is the complement of, or TERM_NONE. */
static inline term term_complement_of(const term_table *terms, term value) {
    const term_node *node = term_at(terms, value);
    uint64_t constant = 0;
    bool inverts =
        term_has_constant(terms, node, TERM_XOR, &constant) && constant == term_mask(node->width);
    return inverts ? node->operands[0] : TERM_NONE;
}

#endif
