/* What is known of references and the objects behind them: types and nullness, from declarations,
 * from the tests on the way and from the accesses that did not trap; allocations and constant
 * objects; and the earlier accesses to each object. */
#ifndef FACTS_REFERENCES_H
#define FACTS_REFERENCES_H

#include "graph/analysis.h"
#include "wasm/objects.h"

typedef struct reference_facts reference_facts;

typedef struct {
    value_type type;               /* the sharpest known; without null if it cannot be that */
    node_id allocation;            /* that made it, or 0. Its type is then exact */
    const wasm_constant *constant; /* the allocation in an initializer that made it, or NULL */
} known_reference;

/* Enter the blocks in layout order, and note each node that stays after asking about it. */
reference_facts *references_create(const graph *function, const control_flow *flow);
void references_enter(reference_facts *facts, block_id block);
void references_note(reference_facts *facts, node_id node);

/* The reference without the casts and null checks that it went through. */
node_id references_object(const graph *function, node_id reference);
known_reference references_known(reference_facts *facts, node_id reference);
/* Whether the reference is sure to have the type, or sure not to; false if neither is known. */
bool references_decide(const wasm_module *module, known_reference known, value_type type,
                       bool *has_type);

/* The slot that a get or a set names, or WASM_NO_INDEX if that is no constant. */
uint32_t references_slot(const graph *function, node_id access);
/* What an instruction that gets a slot gives of a constant object, or NULL. */
const wasm_constant *references_constant_slot(reference_facts *facts, node_id get);
/* The latest allocation, get or set whose value the slot that `get` reads still holds; or 0. */
node_id references_source(const reference_facts *facts, node_id get);
/* An earlier cast of the same object whose result can stand for `cast`, or 0. */
node_id references_earlier_cast(const reference_facts *facts, node_id cast);
/* Of an allocation: its number of slots, or WASM_NO_INDEX if that is no constant. */
uint32_t references_slot_count(const graph *function, node_id allocation);

#endif
