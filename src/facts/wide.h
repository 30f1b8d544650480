/* What is known of the two halves that wide arithmetic gives. */
#ifndef FACTS_WIDE_H
#define FACTS_WIDE_H

#include "facts/value.h"
#include "graph/graph.h"

enum { WIDE_LOW, WIDE_HIGH, WIDE_HALVES, WIDE_MOST_OPERANDS = 4 };

/* Whether the node is the projection of a half. Its immediate.index then says which. */
static inline bool node_is_wide_half(const graph *function, node_id node) {
    return node_at(function, node)->opcode == NODE_PROJECT &&
           opcode_is_wide(node_at(function, graph_operand(function, node, 0))->opcode);
}

/* The i64 instruction that gives the low half from the two low operands. */
uint32_t wide_narrow_opcode(uint32_t opcode);

/* The position of the second operand that the low half depends on. The first is at 0. */
static inline uint32_t wide_second_low(uint32_t opcode) {
    return wide_operand_count(opcode) / 2;
}

/* Of a sum or difference: the carry or borrow, 0 or 1, that passes to the high half. */
value_facts wide_carry(uint32_t opcode, const value_facts *operands);
value_facts wide_transfer(uint32_t opcode, uint32_t half, const value_facts *operands);

#endif
