/* Jump threading. A block that only merges values and branches on them may have a predecessor whose
 * values decide the branch. That edge can go straight to the branch's target: the block has no
 * effect to skip, and its phis become the values that the edge brought. Loop headers are left
 * alone, so that no loop gains a second entry. */
#include "passes/function/pass.h"

#include "facts/facts.h"
#include "graph/ssa.h"

enum { MOST_OPERATIONS = 4, MOST_PREDECESSORS = 512 };

typedef struct {
    block_id source, block, target;
} threaded_edge;

/* The value that a phi has on a path that now goes around its block. */
typedef struct {
    node_id value;
    uint32_t next;
} threaded_value;

typedef struct {
    graph *function;
    const graph_facts *facts;
    use_lists uses;
    VECTOR(threaded_edge) shortcuts;
    VECTOR(threaded_value) detours;
    uint32_t *first_detour; /* by phi */
} threader;

static node_id first_operation(const graph *function, block_id block) {
    node_id node = block_at(function, block)->first;
    while (node_at(function, node)->opcode == NODE_PHI)
        node = node_at(function, node)->next;
    return node;
}

/* Whether all that the block computes is its own condition, by operations that cannot trap. */
static bool only_decides(const threader *state, block_id block) {
    const graph *function = state->function;
    uint32_t opcode = graph_terminator(function, block)->opcode;
    uint32_t predecessors = block_at(function, block)->predecessors.count;
    if ((opcode != OP_BR_IF && opcode != OP_BR_TABLE) || predecessors < 2 ||
        predecessors > MOST_PREDECESSORS ||
        facts_control_flow(state->facts)->blocks[block].loop_end != 0)
        return false;
    uint32_t count = 0;
    for (node_id node = first_operation(function, block); node != block_at(function, block)->last;
         node = node_at(function, node)->next) {
        if (++count > MOST_OPERATIONS || node_effects(function, node) != 0 ||
            integer_operation_of(node_at(function, node)->opcode).kind == INTEGER_NONE)
            return false;
        for (uint32_t use = state->uses.start[node]; use < state->uses.start[node + 1]; use++) {
            const graph_node *user = node_at(function, state->uses.users[use]);
            if (user->block != block || user->opcode == NODE_PHI)
                return false;
        }
    }
    return true;
}

typedef struct {
    block_id block;
    uint32_t slot;
    node_id nodes[MOST_OPERATIONS];
    value_facts values[MOST_OPERATIONS];
    uint32_t count;
} edge_view;

static node_id value_brought(const graph *function, const edge_view *edge, node_id value) {
    const graph_node *node = node_at(function, value);
    return node->opcode == NODE_PHI && node->block == edge->block
               ? graph_operand(function, value, edge->slot)
               : value;
}

static value_facts facts_through(const threader *state, const edge_view *edge, node_id value) {
    for (uint32_t index = 0; index < edge->count; index++)
        if (edge->nodes[index] == value)
            return edge->values[index];
    return facts_on_edge(state->facts, value_brought(state->function, edge, value),
                         graph_predecessor(state->function, edge->block, edge->slot), edge->block);
}

/* The successor that control takes when it comes by this edge, or 0 if that is not known. */
static block_id decided_successor(const threader *state, edge_view *edge) {
    const graph *function = state->function;
    const graph_block *block = block_at(function, edge->block);
    for (node_id node = first_operation(function, edge->block); node != block->last;
         node = node_at(function, node)->next) {
        integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
        value_facts first = facts_through(state, edge, graph_operand(function, node, 0));
        value_facts second = facts_through(
            state, edge, graph_operand(function, node, node_at(function, node)->operand_count - 1));
        edge->values[edge->count] = value_transfer(operation, &first, &second);
        edge->nodes[edge->count++] = node;
    }
    value_facts condition = facts_through(state, edge, graph_operand(function, block->last, 0));
    if (value_is_impossible(&condition))
        return 0;
    if (block->cases.count == 0)
        return !value_allows(&condition, 0, 32) ? block->successors.items[0]
               : value_is_constant(&condition)  ? block->successors.items[1]
                                                : 0;
    uint64_t fallback = block->cases.count - 1;
    if (!value_is_constant(&condition) && condition.range.min < fallback)
        return 0;
    return block->successors
        .items[block->cases.items[condition.range.min < fallback ? condition.range.min : fallback]];
}

static void find_shortcuts(threader *state, block_id block) {
    const graph *function = state->function;
    for (uint32_t slot = 0; slot < block_at(function, block)->predecessors.count; slot++) {
        edge_view edge = {.block = block, .slot = slot};
        threaded_edge found = {graph_predecessor(function, block, slot), block,
                               decided_successor(state, &edge)};
        if (found.target != 0)
            VECTOR_PUSH(function->scratch, &state->shortcuts, found);
    }
}

/* The edge gets a block of its own, with a phi of one operand for each phi that it goes around. */
static void take_shortcut(threader *state, threaded_edge taken) {
    graph *function = state->function;
    uint32_t slot = graph_predecessor_index(function, taken.block, taken.source);
    block_id landing = graph_split_edge(function, taken.source, taken.block);
    FOR_EACH_PHI (function, taken.block, phi) {
        node_id brought = graph_new_phi(function, landing, node_at(function, phi)->type);
        graph_add_operand(function, brought, graph_operand(function, phi, slot));
        VECTOR_PUSH(function->scratch, &state->detours,
                    (threaded_value){brought, state->first_detour[phi]});
        state->first_detour[phi] = state->detours.count - 1;
    }
    slot = graph_predecessor_index(function, taken.target, taken.block);
    FOR_EACH_PHI (function, taken.target, phi)
        graph_add_operand(function, phi, graph_operand(function, phi, slot));
    graph_redirect_edge(function, landing, taken.block, taken.target);
}

/* A phi that paths go around no longer dominates all its users. */
static void repair_phis(const threader *state, uint32_t node_count) {
    graph *function = state->function;
    ssa_repair *repair = ssa_create(function);
    use_lists uses = graph_list_uses(function);
    for (node_id phi = 1; phi < node_count; phi++) {
        if (state->first_detour[phi] == 0)
            continue;
        ssa_begin(repair, phi);
        ssa_define(repair, node_at(function, phi)->block, phi);
        for (uint32_t index = state->first_detour[phi]; index != 0;
             index = state->detours.items[index].next) {
            node_id brought = state->detours.items[index].value;
            ssa_define(repair, node_at(function, brought)->block, brought);
        }
        for (uint32_t use = uses.start[phi]; use < uses.start[phi + 1]; use++)
            ssa_rewrite(repair, uses.users[use]);
    }
}

bool pass_threading(graph *function, pass_context *context) {
    uint32_t node_count = function->nodes.count;
    threader state = {
        .function = function,
        .facts = facts_compute(function),
        .uses = graph_list_uses(function),
        .first_detour = ARENA_ARRAY(function->scratch, uint32_t, node_count),
    };
    FOR_EACH_BLOCK (function, block)
        if (only_decides(&state, block))
            find_shortcuts(&state, block);
    if (state.shortcuts.count == 0)
        return false;
    VECTOR_PUSH(function->scratch, &state.detours, (threaded_value){0});
    /* In layout order, so that a block's own edges are still whole when others go around it. */
    for (uint32_t index = 0; index < state.shortcuts.count; index++)
        take_shortcut(&state, state.shortcuts.items[index]);
    repair_phis(&state, node_count);
    context->counters->jumps_threaded += state.shortcuts.count;
    return true;
}
