/* The invariant checker: a pass that breaks the graph is caught here, before the emitter can turn
 * the damage into a module. */
#include "graph/analysis.h"
#include "graph/tidy.h"

typedef struct {
    const graph *function;
    control_flow flow;
    uint32_t *ranks;   /* of each placed node, in layout order */
    block_id *seen_by; /* the last block found to lead to each block */
    uint32_t *incoming;
} checker;

static void require(const checker *state, bool holds, const char *what, uint32_t number) {
    if (!holds)
        arena_fail(state->function->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                   "broken graph: %s (%u)", what, number);
}

static void check_node_list(checker *state, block_id block, uint32_t *rank) {
    const graph *function = state->function;
    node_id previous = 0;
    FOR_EACH_NODE (function, block, node) {
        const graph_node *item = node_at(function, node);
        require(state, item->block == block && item->previous == previous, "node is mislinked",
                node);
        require(state, item->opcode != NODE_REMOVED && !node_is_constant(item),
                "node must not be placed", node);
        require(state, node_is_terminator(item) == (item->next == 0), "misplaced terminator", node);
        if (item->opcode == NODE_PHI) {
            require(state, previous == 0 || node_at(function, previous)->opcode == NODE_PHI,
                    "phi after an operation", node);
            require(state, item->operand_count == block_at(function, block)->predecessors.count,
                    "phi does not match the predecessors", node);
        }
        if (item->opcode == NODE_PROJECT)
            require(state,
                    item->immediate.index == 0
                        ? previous == graph_operand(function, node, 0)
                        : node_at(function, previous)->opcode == NODE_PROJECT,
                    "projection apart from its tuple", node);
        state->ranks[node] = ++*rank;
        previous = node;
    }
    require(state, previous != 0 && previous == block_at(function, block)->last,
            "block does not end", block);
}

static bool successors_fit(const graph_block *block, uint32_t opcode) {
    uint32_t count = block->successors.count;
    for (uint32_t index = 0; index < block->cases.count; index++)
        if (block->cases.items[index] >= count)
            return false;
    switch (opcode) {
    case OP_BR:
        return count == 1;
    case OP_BR_IF:
        return count == 2;
    case OP_BR_TABLE:
        return block->cases.count >= count && count > 0;
    case OP_TRY:
    case OP_TRY_TABLE:
        return count > 0;
    default:
        return count == 0;
    }
}

static void check_edges(checker *state, block_id block) {
    const graph *function = state->function;
    const graph_block *source = block_at(function, block);
    require(state, successors_fit(source, graph_terminator(function, block)->opcode),
            "successors do not fit the terminator", block);
    for (uint32_t index = 0; index < source->successors.count; index++) {
        block_id target = source->successors.items[index];
        require(state, !block_at(function, target)->removed && target != function->entry,
                "edge to a removed block or the entry", block);
        require(state, state->seen_by[target] != block, "two edges to one block", block);
        state->seen_by[target] = block;
        state->incoming[target]++;
    }
}

static void check_predecessors(const checker *state, block_id block) {
    const index_vector *predecessors = &block_at(state->function, block)->predecessors;
    require(state, predecessors->count == state->incoming[block], "edge known at one end", block);
    for (uint32_t index = 0; index < predecessors->count; index++) {
        const index_vector *forward =
            &block_at(state->function, predecessors->items[index])->successors;
        /* Searching a large table for each of its targets would be quadratic. */
        bool found = forward->count > 2;
        for (uint32_t other = 0; !found && other < forward->count; other++)
            found = forward->items[other] == block;
        require(state, found, "predecessor does not lead here", block);
    }
}

static bool is_available(const checker *state, node_id value, node_id user, uint32_t position) {
    const graph_node *definition = node_at(state->function, value);
    const graph_node *use = node_at(state->function, user);
    if (definition->block == 0)
        return node_is_constant(definition);
    if (use->opcode == NODE_PHI)
        return flow_dominates(&state->flow, definition->block,
                              graph_predecessor(state->function, use->block, position));
    return state->ranks[value] < state->ranks[user] &&
           flow_dominates(&state->flow, definition->block, use->block);
}

static void check_operands(const checker *state, node_id node) {
    const graph_node *user = node_at(state->function, node);
    for (uint32_t position = 0; position < user->operand_count; position++) {
        node_id value = graph_operand(state->function, node, position);
        value_type type = node_at(state->function, value)->type;
        require(state, is_available(state, value, node, position), "use is not dominated", node);
        require(state, type != TYPE_NONE && (type == TYPE_TUPLE) == (user->opcode == NODE_PROJECT),
                "operand is not one value", node);
        if (user->opcode == NODE_PHI)
            require(state,
                    type == user->type ||
                        (type_is_reference(type) && type_is_reference(user->type)),
                    "phi mixes types", node);
    }
}

/* Walks the layout with the regions that are open; each may be entered once, from its try. */
static void check_regions(const checker *state) {
    const graph *function = state->function;
    region_id open = 0;
    bool *entered = ARENA_ARRAY(function->scratch, bool, function->regions.count);
    bool *closed = ARENA_ARRAY(function->scratch, bool, function->regions.count);
    entered[0] = true;
    FOR_EACH_BLOCK (function, block) {
        region_id region = block_at(function, block)->region;
        const graph_region *wanted = &function->regions.items[region];
        region_id kept = entered[region] ? region : wanted->parent;
        require(state, entered[kept] && !closed[kept], "region is not contiguous", block);
        for (; open != kept; open = function->regions.items[open].parent)
            closed[open] = true;
        if (!entered[region])
            require(state,
                    block_at(function, block)->predecessors.count == 1 &&
                        block_at(function, graph_predecessor(function, block, 0))->last ==
                            wanted->try_node &&
                        (!wanted->is_body || block_at(function, block)->previous ==
                                                 graph_predecessor(function, block, 0)),
                    "region is entered from elsewhere", block);
        entered[region] = true;
        open = region;
    }
}

void graph_check(const graph *function) {
    arena *scratch = function->scratch;
    arena_mark mark = arena_position(scratch);
    checker state = {
        .function = function,
        .ranks = ARENA_ARRAY(scratch, uint32_t, function->nodes.count),
        .seen_by = ARENA_ARRAY(scratch, block_id, function->blocks.count),
        .incoming = ARENA_ARRAY(scratch, uint32_t, function->blocks.count),
    };
    uint32_t rank = 0;
    FOR_EACH_BLOCK (function, block) {
        check_node_list(&state, block, &rank);
        check_edges(&state, block);
    }
    FOR_EACH_BLOCK (function, block)
        check_predecessors(&state, block);
    state.flow = graph_control_flow(function);
    FOR_EACH_BLOCK (function, block) {
        const block_flow *place = &state.flow.blocks[block];
        block_id loop = place->loop == block ? place->outer_loop : place->loop;
        require(&state, loop == 0 || flow_dominates(&state.flow, loop, block),
                "loop is entered past its header", block);
        FOR_EACH_NODE (function, block, node)
            check_operands(&state, node);
    }
    check_regions(&state);
    arena_rewind(scratch, mark);
}
