/* Transition chain compression. Each step keeps every effect and every possible trap where it was:
 * it removes only code that cannot run or whose result nobody needs, and jumps that lead to jumps.
 * Removing an edge only strengthens dominance, so the layout stays valid. */
#include "graph/tidy.h"

#include "graph/analysis.h"

/* One step exposes work for another, but rarely for long. Stopping early leaves a correct graph. */
enum { MAXIMUM_ROUNDS = 8 };

static void decide_constant_branch(graph *function, block_id block) {
    const graph_block *source = block_at(function, block);
    uint32_t opcode = graph_terminator(function, block)->opcode;
    if (opcode != OP_BR_IF && opcode != OP_BR_TABLE)
        return;
    const graph_node *condition = node_at(function, graph_operand(function, source->last, 0));
    uint32_t taken = 0;
    if (source->successors.count > 1) {
        if (condition->opcode != OP_I32_CONST)
            return;
        uint64_t value = condition->immediate.bits;
        if (opcode == OP_BR_IF)
            taken = value == 0;
        else
            taken =
                source->cases.items[value < source->cases.count ? value : source->cases.count - 1];
    }
    graph_decide_branch(function, block, source->successors.items[taken]);
}

/* A block is reachable exactly if an earlier reachable block leads to it. Returns each position. */
static uint32_t *remove_unreachable(graph *function) {
    uint32_t *positions = ARENA_ARRAY(function->scratch, uint32_t, function->blocks.count);
    bool *reached = ARENA_ARRAY(function->scratch, bool, function->blocks.count);
    reached[function->entry] = true;
    uint32_t position = 0;
    FOR_EACH_BLOCK (function, block) {
        if (!reached[block]) {
            graph_remove_block(function, block);
            continue;
        }
        positions[block] = position++;
        decide_constant_branch(function, block);
        const index_vector *successors = &block_at(function, block)->successors;
        for (uint32_t index = 0; index < successors->count; index++) {
            if (block_at(function, successors->items[index])->removed)
                arena_fail(function->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                           "block %u jumps back to a block that nothing enters", block);
            reached[successors->items[index]] = true;
        }
    }
    return positions;
}

static node_id only_value_of_phi(const graph *function, node_id phi) {
    node_id only = 0;
    for (uint32_t position = 0; position < node_at(function, phi)->operand_count; position++) {
        node_id value = graph_operand(function, phi, position);
        if (value == phi || value == only)
            continue;
        if (only != 0)
            return 0;
        only = value;
    }
    return only;
}

static bool remove_trivial_phis(graph *function) {
    bool changed = false;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_PHI (function, block, phi) {
            node_id only = only_value_of_phi(function, phi);
            if (only != 0) {
                graph_replace(function, phi, only);
                changed = true;
            }
        }
    return changed;
}

/* Marks from the nodes that must stay, so that unused cycles of phis go too. Returns use counts. */
static uint32_t *remove_unused(graph *function) {
    uint32_t *uses = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count);
    bool *needed = ARENA_ARRAY(function->scratch, bool, function->nodes.count);
    node_id *pending = ARENA_ARRAY(function->scratch, node_id, function->nodes.count);
    uint32_t count = 0;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (!node_is_removable(function, node) && !node_is_passed_check(function, node)) {
                needed[node] = true;
                pending[count++] = node;
            }
    for (uint32_t marked = 0; marked < count; marked++) {
        graph_node *user = node_at(function, pending[marked]);
        for (uint32_t position = 0; position < user->operand_count; position++) {
            node_id value = graph_resolve(function, user->operands[position]);
            user->operands[position] = value;
            uses[value]++;
            if (!needed[value])
                pending[count++] = value;
            needed[value] = true;
        }
    }
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (!needed[node])
                graph_remove(function, node);
    return uses;
}

/* What `phi` receives on edge `slot` from `middle`, when that was entered by its edge `entry`. */
static node_id value_through(const graph *function, node_id phi, uint32_t slot, block_id middle,
                             uint32_t entry) {
    node_id value = graph_operand(function, phi, slot);
    return node_at(function, value)->block == middle ? graph_operand(function, value, entry)
                                                     : value;
}

static void forget_uses(const graph *function, block_id block, uint32_t entry, uint32_t *uses) {
    if (uses != NULL)
        FOR_EACH_PHI (function, block, phi)
            uses[graph_operand(function, phi, entry)]--;
}

bool graph_bypass_edge(graph *function, block_id middle, uint32_t entry, uint32_t *uses) {
    block_id source = graph_predecessor(function, middle, entry);
    block_id target = graph_successor(function, middle, 0);
    if (node_is_try(graph_terminator(function, source)))
        return false;
    bool has_phis = node_at(function, block_at(function, target)->first)->opcode == NODE_PHI;
    uint32_t slot = has_phis ? graph_predecessor_index(function, target, middle) : 0;
    if (graph_has_edge(function, source, target)) {
        uint32_t direct = has_phis ? graph_predecessor_index(function, target, source) : 0;
        FOR_EACH_PHI (function, target, phi)
            if (value_through(function, phi, slot, middle, entry) !=
                graph_operand(function, phi, direct))
                return false;
        forget_uses(function, middle, entry, uses);
        graph_fold_edge(function, source, middle, target);
        return true;
    }
    FOR_EACH_PHI (function, target, phi) {
        node_id value = value_through(function, phi, slot, middle, entry);
        graph_add_operand(function, phi, value);
        if (uses != NULL)
            uses[value]++;
    }
    forget_uses(function, middle, entry, uses);
    graph_redirect_edge(function, source, middle, target);
    return true;
}

bool graph_phis_only_pass_on(const graph *function, block_id block, const uint32_t *uses) {
    uint64_t own_uses = 0;
    FOR_EACH_PHI (function, block, phi)
        own_uses += uses[phi];
    if (own_uses == 0)
        return true;
    block_id target = graph_successor(function, block, 0);
    uint32_t slot = graph_predecessor_index(function, target, block);
    FOR_EACH_PHI (function, target, phi)
        own_uses -= node_at(function, graph_operand(function, phi, slot))->block == block;
    return own_uses == 0;
}

static bool only_jumps(const graph *function, block_id block) {
    const graph_node *jump = graph_terminator(function, block);
    return jump->opcode == OP_BR &&
           (jump->previous == 0 || node_at(function, jump->previous)->opcode == NODE_PHI);
}

/* Whether an empty block may go. One that hands a phi a value from elsewhere stays, because it is
 * where the copy belongs. */
static bool is_idle(const graph *function, block_id block, const uint32_t *uses) {
    if (!only_jumps(function, block))
        return false;
    block_id target = graph_successor(function, block, 0);
    bool has_phis = node_at(function, block_at(function, target)->first)->opcode == NODE_PHI;
    uint32_t slot = has_phis ? graph_predecessor_index(function, target, block) : 0;
    FOR_EACH_PHI (function, target, phi) {
        const graph_node *merged = node_at(function, phi);
        const graph_node *value = node_at(function, graph_operand(function, phi, slot));
        if (value->block != 0 && value->home == merged->home && merged->immediate.index == 0)
            continue;
        if (value->block != block || value->immediate.index != merged->immediate.index)
            return false;
    }
    return graph_phis_only_pass_on(function, block, uses);
}

static bool is_loop_header(const graph *function, block_id block, const uint32_t *positions) {
    const index_vector *predecessors = &block_at(function, block)->predecessors;
    for (uint32_t index = 0; index < predecessors->count; index++)
        if (positions[predecessors->items[index]] >= positions[block])
            return true;
    return false;
}

/* Backwards, so that a chain of empty blocks moves each edge once. */
static bool bypass_idle_blocks(graph *function, const uint32_t *positions, uint32_t *uses) {
    bool changed = false;
    for (block_id block = function->last_block, previous = 0; block != function->entry;
         block = previous) {
        graph_block *middle = block_at(function, block);
        previous = middle->previous;
        if (!is_idle(function, block, uses) || is_loop_header(function, block, positions))
            continue;
        for (uint32_t entry = middle->predecessors.count; entry-- > 0;)
            changed |= graph_bypass_edge(function, block, entry, uses);
        if (middle->predecessors.count == 0)
            graph_remove_block(function, block);
    }
    return changed;
}

void graph_shorten_jumps(graph *function) {
    uint32_t *uses = graph_count_uses(function);
    uint32_t *positions = ARENA_ARRAY(function->scratch, uint32_t, function->blocks.count);
    FOR_EACH_BLOCK (function, block)
        positions[block] = positions[block_at(function, block)->previous] + 1;
    for (block_id block = function->last_block; block != function->entry;
         block = block_at(function, block)->previous) {
        if (!only_jumps(function, block) || !graph_phis_only_pass_on(function, block, uses) ||
            is_loop_header(function, block, positions))
            continue;
        for (uint32_t entry = block_at(function, block)->predecessors.count; entry-- > 0;)
            if (!graph_has_edge(function, graph_predecessor(function, block, entry),
                                graph_successor(function, block, 0)))
                graph_bypass_edge(function, block, entry, uses);
    }
}

static bool join_chains(graph *function) {
    bool changed = false;
    FOR_EACH_BLOCK (function, block)
        while (graph_terminator(function, block)->opcode == OP_BR) {
            block_id tail = graph_successor(function, block, 0);
            if (block_at(function, tail)->predecessors.count != 1 ||
                block_at(function, tail)->region != block_at(function, block)->region ||
                (node_is_try(graph_terminator(function, tail)) &&
                 block_at(function, block)->next != tail))
                break;
            graph_join_blocks(function, block, tail);
            changed = true;
        }
    return changed;
}

void graph_tidy(graph *function) {
    bool changed = true;
    for (uint32_t round = 0; changed && round < MAXIMUM_ROUNDS; round++) {
        arena_mark mark = arena_position(function->scratch);
        const uint32_t *positions = remove_unreachable(function);
        changed = remove_trivial_phis(function);
        uint32_t *uses = remove_unused(function);
        changed |= bypass_idle_blocks(function, positions, uses);
        changed |= join_chains(function);
        arena_rewind(function->scratch, mark);
    }
}
