/* Both ways are driven on the inputs that take the special one. They are equivalent if neither
 * branches again and they do the same unmodelled operations on equal terms, up to the same exit.
 * Fresh variables are numbered alike in both, which is right once the operations that they stand
 * for have been found to match. */
#include "drive/guard.h"

#include "drive/process.h"
#include "graph/tidy.h"

enum { WAY_STEPS = 100 };

/* Replaces the inputs that the condition leaves one value by it. Returns whether there are any. */
static bool pin_inputs(entry_state *known, term condition) {
    term_table *terms = known->terms;
    if (entry_state_check(known, condition, PROOF_IN_PASSING) != SOLVER_SATISFIABLE)
        return false;
    known->holds = term_and(terms, known->holds, condition);
    bool pinned = false;
    for (uint32_t index = 0; index < known->inputs.count; index++) {
        term value = known->inputs.items[index].value;
        uint64_t lanes = simulation_truth(known->lanes, known->holds);
        if (value == TERM_NONE || lanes == 0)
            continue;
        term sample = term_constant(terms, term_width(terms, value),
                                    simulation_values(known->lanes, value)[__builtin_ctzll(lanes)]);
        if (!entry_state_proves(known, TERM_TRUE, term_equal(terms, value, sample),
                                PROOF_IN_PASSING))
            continue;
        known->inputs.items[index].value = sample;
        pinned = true;
    }
    return pinned;
}

static process *drive_way(const fragment *part, entry_state *known, block_id head,
                          uint32_t position) {
    fragment way = *part;
    way.body = graph_clone(part->body, part->body->memory);
    graph_decide_branch(way.body, head, graph_successor(way.body, head, position));
    graph_tidy(way.body);
    process *tree = process_drive(&way, known, WAY_STEPS);
    return tree != NULL && tree->residue->entry == tree->residue->last_block && tree->trips == 0
               ? tree
               : NULL;
}

/* The first node from `node` on that its term does not fully describe. */
static node_id next_unmodelled(const graph *code, node_id node) {
    for (;; node = node_at(code, node)->next) {
        const graph_node *item = node_at(code, node);
        bool is_select = item->opcode == OP_SELECT && type_is_integer(item->type);
        bool is_modelled = is_select || integer_operation_of(item->opcode).kind != INTEGER_NONE;
        if (item->opcode != NODE_PARAMETER && (!is_modelled || node_effects(code, node) != 0))
            return node;
    }
}

static bool nodes_match(process *const trees[2], const node_id nodes[2]) {
    const graph_node *first = node_at(trees[0]->residue, nodes[0]);
    const graph_node *second = node_at(trees[1]->residue, nodes[1]);
    if (!node_same_operation(first, second) || first->operand_count != second->operand_count)
        return false;
    for (uint32_t position = 0; position < first->operand_count; position++) {
        term value = trees[0]->terms.items[first->operands[position]];
        if (value == TERM_NONE || value != trees[1]->terms.items[second->operands[position]])
            return false;
    }
    return true;
}

bool guard_is_needless(const fragment *part, entry_state *known, uint32_t general) {
    const graph *body = part->body;
    block_id head = graph_successor(body, body->entry, 0);
    const graph_node *input = node_at(body, graph_operand(body, block_at(body, head)->last, 0));
    if (input->opcode != NODE_PARAMETER)
        return false;
    term tested = known->inputs.items[input->immediate.index].value;
    term taken = term_nonzero(known->terms, tested);
    if (!pin_inputs(known, general == 0 ? term_not(known->terms, taken) : taken))
        return false;
    process *trees[2];
    node_id nodes[2];
    uint64_t fresh_names = known->terms->fresh_names;
    for (uint32_t position = 0; position < 2; position++) {
        known->terms->fresh_names = fresh_names;
        trees[position] = drive_way(part, known, head, position);
        if (trees[position] == NULL)
            return false;
        nodes[position] =
            block_at(trees[position]->residue, trees[position]->residue->entry)->first;
    }
    while (nodes[0] != 0) {
        for (uint32_t position = 0; position < 2; position++)
            nodes[position] = next_unmodelled(trees[position]->residue, nodes[position]);
        if (!nodes_match(trees, nodes))
            return false;
        for (uint32_t position = 0; position < 2; position++)
            nodes[position] = node_at(trees[position]->residue, nodes[position])->next;
    }
    return true;
}
