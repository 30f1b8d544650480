/* Propagates configurations in one walk down the dominator tree.
 *
 * A branch refines the values that it tests on each of its edges. A block with one way in takes
 * that edge's refinements; a merge takes their union, for a bounded number of values. A refinement
 * is about a value that never changes, so it holds in the whole subtree, loops included. Each node
 * keeps the history of its refinements by preorder number, so that any block can be asked later. */
#include "facts/configuration.h"

enum { MAX_MERGED_EDGES = 8, MAX_MERGE_DEPTH = 6 };

/* A refinement to undo when the walk reaches preorder number `until`. */
typedef struct {
    node_id node;
    uint32_t until;
    const value_facts *before;
} open_scope;

typedef VECTOR(open_scope) scope_stack;

typedef struct {
    uint32_t min, max;
} case_span;

/* For each successor of a branch, the operands that may lead there; NULL for another terminator. */
static const case_span *branch_spans(const graph *function, block_id block) {
    static const case_span two_way[] = {{1, UINT32_MAX}, {0, 0}};
    const graph_block *source = block_at(function, block);
    uint32_t opcode = node_at(function, source->last)->opcode;
    if (opcode != OP_BR_TABLE)
        return opcode == OP_BR_IF ? two_way : NULL;
    case_span *spans = ARENA_ARRAY(function->scratch, case_span, source->successors.count);
    for (uint32_t index = source->cases.count; index-- > 0;)
        spans[source->cases.items[index]].min = index;
    for (uint32_t index = 0; index < source->cases.count; index++)
        spans[source->cases.items[index]].max =
            index + 1 < source->cases.count ? index : UINT32_MAX;
    return spans;
}

static bool is_only_way_in(const graph_facts *facts, block_id source, block_id target) {
    const index_vector *predecessors = &block_at(facts->function, target)->predecessors;
    if (facts->flow.blocks[target].dominator != source)
        return false;
    for (uint32_t index = 0; index < predecessors->count; index++)
        if (predecessors->items[index] != source &&
            !flow_dominates(&facts->flow, target, predecessors->items[index]))
            return false;
    return true;
}

static void find_conditions(graph_facts *facts) {
    const graph *function = facts->function;
    FOR_EACH_BLOCK (function, block) {
        const graph_block *source = block_at(function, block);
        if (facts->conditions[block] == NULL)
            facts->conditions[block] = facts->conditions[facts->flow.blocks[block].dominator];
        const case_span *spans = branch_spans(function, block);
        for (uint32_t index = 0; spans != NULL && index < source->successors.count; index++) {
            if (!is_only_way_in(facts, block, source->successors.items[index]))
                continue;
            path_condition *condition = ARENA_NEW(function->scratch, path_condition);
            *condition =
                (path_condition){graph_operand(function, source->last, 0), block, spans[index].min,
                                 spans[index].max, facts->conditions[block]};
            facts->conditions[source->successors.items[index]] = condition;
        }
    }
}

static void keep_refinements(const graph_facts *facts, configuration *made) {
    made->refinements = made->count == 0 ? NULL
                                         : arena_copy(facts->function->scratch, made->refinements,
                                                      made->count * sizeof(refinement));
}

static void refine_edges(graph_facts *facts, block_id block) {
    const graph *function = facts->function;
    const graph_block *source = block_at(function, block);
    const case_span *spans = branch_spans(function, block);
    for (uint32_t index = 0; spans != NULL && index < source->successors.count; index++) {
        refinement room[MAX_REFINEMENTS];
        configuration edge = configuration_in(facts, block, room);
        configuration_assume_between(facts, &edge, graph_operand(function, source->last, 0),
                                     spans[index].min, spans[index].max);
        keep_refinements(facts, &edge);
        VECTOR_PUSH(function->scratch, &facts->edges, edge);
        map_put(function->scratch, &facts->edge_numbers,
                (uint64_t)block << 32 | source->successors.items[index], facts->edges.count);
    }
}

/* The forward edges into a block that can be taken. */
typedef struct {
    VECTOR(configuration) edges;
    index_vector positions; /* among the predecessors */
} ways_in;

static void find_ways_in(const graph_facts *facts, block_id block, ways_in *ways) {
    const index_vector *predecessors = &block_at(facts->function, block)->predecessors;
    ways->edges.count = ways->positions.count = 0;
    for (uint32_t index = 0; index < predecessors->count; index++) {
        if (flow_dominates(&facts->flow, block, predecessors->items[index]))
            continue;
        configuration edge = configuration_on_edge(facts, predecessors->items[index], block);
        if (edge.impossible)
            continue;
        VECTOR_PUSH(facts->function->scratch, &ways->edges, edge);
        VECTOR_PUSH(facts->function->scratch, &ways->positions, index);
    }
}

/* Adds to `merged` those values of `candidates` about which all ways in know something. */
static void merge_candidates(const graph_facts *facts, const ways_in *ways,
                             const configuration *candidates, configuration *merged) {
    for (uint32_t index = 0; index < candidates->count && merged->count < MAX_REFINEMENTS;
         index++) {
        node_id node = candidates->refinements[index].node;
        if (!flow_dominates(&facts->flow, node_at(facts->function, node)->block, merged->block))
            continue;
        value_facts before = configuration_value(facts, merged, node);
        value_facts all = configuration_value(facts, &ways->edges.items[0], node);
        for (uint32_t way = 1; way < ways->edges.count && !value_same(&all, &before); way++) {
            value_facts next = configuration_value(facts, &ways->edges.items[way], node);
            all = value_union(&all, &next);
        }
        if (value_same(&all, &before))
            continue;
        all = value_intersection(&all, &before, facts_width(node_at(facts->function, node)->type));
        if (!value_is_impossible(&all) && !value_same(&all, &before))
            merged->refinements[merged->count++] = (refinement){node, all};
    }
}

static configuration merge(const graph_facts *facts, block_id block, const ways_in *ways) {
    block_id dominator = facts->flow.blocks[block].dominator;
    if (ways->edges.count == 1 && ways->edges.items[0].block == dominator)
        return ways->edges.items[0];
    refinement room[MAX_REFINEMENTS];
    configuration merged = configuration_in(facts, dominator, room);
    merged.impossible = ways->edges.count == 0 && dominator != 0;
    if (ways->edges.count > 0 && ways->edges.count <= MAX_MERGED_EDGES) {
        merge_candidates(facts, ways, &ways->edges.items[0], &merged);
        block_id above = ways->edges.items[0].block;
        for (uint32_t depth = 0; depth < MAX_MERGE_DEPTH && above != dominator; depth++) {
            merge_candidates(facts, ways, &facts->blocks[above], &merged);
            above = facts->flow.blocks[above].dominator;
        }
    }
    keep_refinements(facts, &merged);
    return merged;
}

static void close_scopes(graph_facts *facts, scope_stack *open, uint32_t now) {
    while (open->count > 0 && VECTOR_LAST(open).until <= now) {
        open_scope closed = VECTOR_POP(open);
        VECTOR_PUSH(facts->function->scratch, &facts->histories[closed.node],
                    (scope_change){closed.until, closed.before});
    }
}

static void open_scopes(graph_facts *facts, scope_stack *open, block_id block) {
    const block_flow *place = &facts->flow.blocks[block];
    for (uint32_t index = 0; index < facts->blocks[block].count; index++) {
        const refinement *refined = &facts->blocks[block].refinements[index];
        scope_history *history = &facts->histories[refined->node];
        const value_facts *before = history->count > 0 ? VECTOR_LAST(history).value : NULL;
        VECTOR_PUSH(facts->function->scratch, open,
                    (open_scope){refined->node, place->leave, before});
        VECTOR_PUSH(facts->function->scratch, history,
                    (scope_change){place->enter, &refined->value});
    }
}

static value_facts phi_value(const graph_facts *facts, node_id phi, const ways_in *ways) {
    const graph_node *subject = node_at(facts->function, phi);
    value_facts unknown = value_unknown(facts_width(subject->type)), all = unknown;
    for (uint32_t way = 0; way < ways->edges.count; way++) {
        node_id operand = graph_operand(facts->function, phi, ways->positions.items[way]);
        value_facts next = configuration_value(facts, &ways->edges.items[way], operand);
        all = way == 0 ? next : value_union(&all, &next);
        if (value_same(&all, &unknown))
            return unknown;
    }
    if (facts->flow.blocks[subject->block].loop_end == 0)
        return all;
    return facts->function->reasoning == REASONING_FULL ? induction_value(facts, phi, &all)
                                                        : unknown;
}

/* The comparison of a value with itself plus a constant. */
static value_facts compare_moved(integer_kind comparison, const value_facts *from, int64_t step,
                                 uint32_t width) {
    bool is_signed = comparison == INTEGER_LT_S || comparison == INTEGER_LE_S ||
                     comparison == INTEGER_GT_S || comparison == INTEGER_GE_S;
    if (comparison != INTEGER_EQ && comparison != INTEGER_NE &&
        !range_can_move(from->range, step, is_signed, width))
        return value_between(0, 1, 32);
    uint64_t result = 0;
    (void)integer_evaluate((integer_operation){(uint8_t)comparison, 32, 32, 0},
                           step < 0 ? 0 : 1 + (step > 0), 1, &result);
    return value_constant(result, 32);
}

/* Adds what follows from the way in which the operands keep step. */
static value_facts relate_operands(const graph_facts *facts, const configuration *where,
                                   node_id node, value_facts value) {
    const graph *function = facts->function;
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    bool compares = integer_is_comparison(operation.kind) && operation.kind != INTEGER_EQZ;
    if ((!compares && operation.kind != INTEGER_SUB && operation.kind != INTEGER_XOR) ||
        value_is_constant(&value))
        return value;
    node_id left = graph_operand(function, node, 0), right = graph_operand(function, node, 1);
    uint64_t difference;
    if (affine_difference(facts, left, right, &difference)) {
        if (!compares)
            return operation.kind == INTEGER_SUB || difference == 0
                       ? value_constant(difference, operation.width)
                       : value;
        value_facts from = configuration_value(facts, where, right);
        value = compare_moved(operation.kind, &from, integer_signed(difference, operation.width),
                              operation.width);
    }
    for (uint32_t outcome = 0; compares && !value_is_constant(&value) && outcome < 2; outcome++)
        if (ordering_holds(facts, where, outcome ? operation.kind : integer_negated(operation.kind),
                           left, right))
            value = value_constant(outcome, 32);
    return value;
}

static void visit_node(graph_facts *facts, const configuration *where, node_id node,
                       const ways_in *ways) {
    const graph_node *subject = node_at(facts->function, node);
    uint32_t width = facts_width(subject->type);
    if (width == 0)
        return;
    value_facts value = subject->opcode == NODE_PHI ? phi_value(facts, node, ways)
                                                    : configuration_transfer(facts, where, node);
    if (facts->has_met_loop)
        value = relate_operands(facts, where, node, value);
    if (facts->numbers.leaders[node] != node) {
        value_facts equal = configuration_value(facts, where, node);
        value = value_intersection(&value, &equal, width);
    }
    value_facts unknown = value_unknown(width);
    if (!value_is_impossible(&value) && !value_same(&value, &unknown))
        facts->known[node] = arena_copy(facts->function->scratch, &value, sizeof value);
}

graph_facts *facts_compute(const graph *function) {
    arena *scratch = function->scratch;
    graph_facts *facts = ARENA_NEW(scratch, graph_facts);
    *facts = (graph_facts){
        .function = function,
        .flow = graph_control_flow(function),
        .node_count = function->nodes.count,
        .block_count = function->blocks.count,
        .known = ARENA_ARRAY(scratch, const value_facts *, function->nodes.count),
        .histories = ARENA_ARRAY(scratch, scope_history, function->nodes.count),
        .conditions = ARENA_ARRAY(scratch, const path_condition *, function->blocks.count),
        .blocks = ARENA_ARRAY(scratch, configuration, function->blocks.count),
    };
    facts->numbers = facts_number_values(function, &facts->flow);
    find_conditions(facts);
    scope_stack open = {0};
    ways_in ways = {0};
    for (uint32_t index = 0; index < facts->flow.count; index++) {
        block_id block = facts->numbers.preorder[index];
        close_scopes(facts, &open, index);
        find_ways_in(facts, block, &ways);
        facts->blocks[block] = merge(facts, block, &ways);
        open_scopes(facts, &open, block);
        configuration inside = configuration_in(facts, block, NULL);
        bool uses_induction =
            facts->flow.blocks[block].loop_end != 0 && function->reasoning == REASONING_FULL;
        facts->has_met_loop |= uses_induction;
        FOR_EACH_NODE (function, block, node) {
            if (uses_induction && node_at(function, node)->opcode != NODE_PHI) {
                induction_share_bounds(facts, block);
                uses_induction = false;
            }
            visit_node(facts, &inside, node, &ways);
        }
        refine_edges(facts, block);
    }
    return facts;
}
