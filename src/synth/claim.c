/* The one statement of what it means for a result to be right. An abstraction is sound since each
 * unknown can take the value of the node that it stands for, whose known bits are all that it has.
 */
#include "synth/claim.h"

#include "synth/builder.h"

term_outcome claim_operation(term_table *terms, uint32_t opcode, const term operands[3]) {
    if (opcode != OP_SELECT)
        return term_operation(terms, (wasm_opcode)opcode, operands[0], operands[1]);
    return (term_outcome){
        term_ite(terms, term_nonzero(terms, operands[2]), operands[0], operands[1]), TERM_FALSE};
}

static known_bits bits_of(const claim *whole, const synth_node *node) {
    if (node->operands[0] == 0)
        return synth_is_constant(node) ? known_bits_constant(node->bits, node->width)
                                       : (known_bits){node->known & ~node->bits, node->bits};
    known_bits first = whole->nodes.items[node->operands[0]].bits;
    known_bits second = whole->nodes.items[node->operands[1]].bits;
    integer_operation operation = integer_operation_of(node->opcode);
    if (node->opcode == OP_SELECT)
        return known_bits_union(first, second);
    return integer_is_division(operation.kind) ? (known_bits){0}
                                               : known_bits_transfer(operation, first, second);
}

static synth_id intern(claim *whole, synth_node node, const synth_id *ids) {
    for (uint32_t position = 0; position < 3; position++)
        node.operands[position] = ids[node.operands[position]];
    uint64_t hash = synth_node_hash(&node);
    synth_id id = node.opcode == SYNTH_INPUT ? 0 : map_get(&whole->known, hash);
    if (id != 0 && synth_node_equal(&whole->nodes.items[id].node, &node))
        return id;
    claim_node made = {.node = node, .bits = bits_of(whole, &node)};
    VECTOR_PUSH(whole->scratch, &whole->nodes, made);
    map_put(whole->scratch, &whole->known, hash, whole->nodes.count - 1);
    return whole->nodes.count - 1;
}

static synth_id *intern_program(claim *whole, const synth_result *program) {
    uint32_t first = whole->problem->nodes.count;
    synth_id *ids = ARENA_ARRAY(whole->scratch, synth_id, first + program->nodes.count);
    for (synth_id id = 1; id < first + program->nodes.count; id++)
        ids[id] =
            id < first ? whole->own_ids[id] : intern(whole, program->nodes.items[id - first], ids);
    return ids;
}

static void use(claim *whole, synth_id id, uint32_t sides) {
    whole->nodes.items[id].sides |= (uint8_t)sides;
    whole->nodes.items[id].uses++;
}

static void mark_sides(claim *whole) {
    const synth_problem *problem = whole->problem;
    claim_node *nodes = whole->nodes.items;
    for (uint32_t goal = 0; whole->result != NULL && goal < problem->goal_count; goal++) {
        use(whole, whole->old_outputs[goal], OLD_SIDE);
        use(whole, whole->new_ids[whole->result->outputs[goal]], NEW_SIDE);
    }
    use(whole, whole->own_ids[problem->trap], CONTEXT_SIDE);
    for (uint32_t index = 0; index < problem->conditions.count; index++)
        use(whole, whole->own_ids[problem->conditions.items[index]], CONTEXT_SIDE);
    for (synth_id id = whole->nodes.count - 1; id > 0; id--)
        for (uint32_t position = 0; position < 3 && nodes[id].sides != 0; position++)
            use(whole, nodes[id].node.operands[position], nodes[id].sides);
    for (synth_id id = 1; id < whole->nodes.count; id++) {
        nodes[id].is_tree = true;
        for (uint32_t position = 0; position < 3 && nodes[id].node.operands[position] != 0;
             position++) {
            const claim_node *operand = &nodes[nodes[id].node.operands[position]];
            nodes[id].is_tree &=
                synth_is_constant(&operand->node) || (operand->is_tree && operand->uses == 1);
        }
    }
}

claim claim_of(arena *scratch, const synth_problem *problem, const synth_result *reference,
               const synth_result *result) {
    claim whole = {scratch, problem, result,
                   .own_ids = ARENA_ARRAY(scratch, synth_id, problem->nodes.count),
                   .terms = term_table_create(scratch)};
    VECTOR_PUSH(scratch, &whole.nodes, (claim_node){0});
    for (synth_id id = 1; id < problem->nodes.count; id++)
        whole.own_ids[id] = intern(&whole, problem->nodes.items[id], whole.own_ids);
    const synth_id *old_ids = reference != NULL ? intern_program(&whole, reference) : whole.own_ids;
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        whole.old_outputs[goal] =
            old_ids[reference != NULL ? reference->outputs[goal] : problem->goals[goal].node];
    if (result != NULL)
        whole.new_ids = intern_program(&whole, result);
    mark_sides(&whole);
    return whole;
}

static term value_of(const claim *whole, synth_id id) {
    return whole->nodes.items[id].value;
}

static term_outcome outcome_of(const claim *whole, const synth_node *node) {
    const synth_id *operands = node->operands;
    return claim_operation(whole->terms, node->opcode,
                           (term[]){value_of(whole, operands[0]), value_of(whole, operands[1]),
                                    value_of(whole, operands[2])});
}

bool claim_is_unknown(const claim_node *own, opening_kind opens) {
    bool is_open = (own->sides & BOTH_SIDES) == BOTH_SIDES && !synth_is_constant(&own->node) &&
                   (opens == OPEN_SHARED || (opens == OPEN_TREES && own->is_tree));
    return is_open || own->node.opcode == SYNTH_INPUT;
}

/* The later of `same` is given the value of the earlier. */
static void translate(claim *whole, opening_kind opens, node_pair same) {
    term_table *terms = whole->terms;
    for (synth_id id = 1; id < whole->nodes.count; id++) {
        claim_node *own = &whole->nodes.items[id];
        if (id == same.later) {
            own->value = value_of(whole, same.earlier);
        } else if (synth_is_constant(&own->node)) {
            own->value = term_constant(terms, own->node.width, own->node.bits);
        } else if (claim_is_unknown(own, opens)) {
            term variable = term_variable(terms, own->node.width, id);
            term unknown =
                term_with_constant(terms, TERM_AND, variable, ~(own->bits.zeros | own->bits.ones));
            own->value = term_with_constant(terms, TERM_OR, unknown, own->bits.ones);
        } else if (whole->assumed != 0 && own->node.operands[2] == whole->assumed) {
            own->value = value_of(whole, own->node.operands[whole->assumed_true ? 0 : 1]);
        } else {
            own->value = outcome_of(whole, &own->node).value;
        }
    }
}

static term seen_part(term_table *terms, const synth_goal *goal, term value) {
    return goal->truth_only ? term_nonzero(terms, value)
                            : term_with_constant(terms, TERM_AND, value, goal->demanded);
}

static term is_wrong(const claim *whole) {
    term_table *terms = whole->terms;
    const synth_problem *problem = whole->problem;
    const synth_result *result = whole->result;
    term traps = TERM_FALSE, differs = TERM_FALSE;
    for (uint32_t index = 0; index < result->nodes.count; index++) {
        const synth_node *node =
            &whole->nodes.items[whole->new_ids[problem->nodes.count + index]].node;
        if (!synth_is_constant(node))
            traps = term_or(terms, traps, outcome_of(whole, node).traps);
    }
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        term wanted = seen_part(terms, goal, value_of(whole, whole->old_outputs[index]));
        term given =
            seen_part(terms, goal, value_of(whole, whole->new_ids[result->outputs[index]]));
        differs = term_or(terms, differs, term_differs(terms, wanted, given));
    }
    term must_trap = problem->trap == 0
                         ? TERM_FALSE
                         : term_nonzero(terms, value_of(whole, whole->own_ids[problem->trap]));
    term misses_trap = term_differs(terms, must_trap, traps);
    return term_or(terms, misses_trap, term_and(terms, term_not(terms, must_trap), differs));
}

term claim_refutation(claim *whole, abstraction view, node_pair same) {
    const index_vector *conditions = &whole->problem->conditions;
    term sought = TERM_TRUE;
    translate(whole, view.opens, same);
    if (whole->result != NULL)
        sought = is_wrong(whole);
    if (same.later != 0) {
        translate(whole, view.opens, (node_pair){0, 0});
        term differ =
            term_differs(whole->terms, value_of(whole, same.earlier), value_of(whole, same.later));
        sought = term_or(whole->terms, sought, differ);
    }
    if (whole->assumed != 0) {
        term holds = term_nonzero(whole->terms, value_of(whole, whole->assumed));
        holds = whole->assumed_true ? holds : term_not(whole->terms, holds);
        sought = term_and(whole->terms, sought, holds);
    }
    for (uint32_t index = 0; view.conditions && index < conditions->count; index++) {
        term tested = value_of(whole, whole->own_ids[conditions->items[index]]);
        sought = term_and(whole->terms, sought, term_nonzero(whole->terms, tested));
    }
    return sought;
}
