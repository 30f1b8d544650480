/* Which nodes may stand anywhere between their operands and their users. */
#ifndef FACTS_PURITY_H
#define FACTS_PURITY_H

#include "graph/analysis.h"

/* An operation without effects that gives one number or vector. */
static inline bool node_is_pure_value(const graph *function, node_id node) {
    const graph_node *subject = node_at(function, node);
    return subject->opcode < WASM_OPCODE_COUNT && subject->block != 0 &&
           subject->type != TYPE_NONE && subject->type != TYPE_TUPLE &&
           !type_is_reference(subject->type) && node_effects(function, node) == 0;
}

#endif
