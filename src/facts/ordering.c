/* Orderings that hold by induction, such as that an index stays below its limit, or that one
 * counter never overtakes another.
 *
 * An ordering of a loop's phi holds if it does on every way into the loop and, supposing that it
 * does, on every way back. What comes back is taken apart: steps by a constant that cannot wrap,
 * and each way into a merge under the tests that lead there. */
#include "facts/configuration.h"
#include "graph/induction_variable.h"

enum { MAX_GOALS = 24, MAX_WAYS = 4, MAX_TESTS = 4 };

/* That `low` is below `high`, or at most equal to it. Both are leaders. */
typedef struct {
    node_id low, high;
    bool is_strict;
} ordering;

typedef struct {
    const graph_facts *facts;
    uint32_t width;
    bool is_signed;
    uint32_t goals_left;
    block_id header; /* of the loop whose trip is being followed, or 0 */
} prover;

static bool holds(prover *state, const configuration *where, ordering goal);

static bool orders(prover *state, const configuration *where, node_id low, node_id high,
                   bool is_strict) {
    return holds(
        state, where,
        (ordering){facts_leader(state->facts, low), facts_leader(state->facts, high), is_strict});
}

static integer_kind comparison_for(const prover *state, bool is_strict) {
    if (state->is_signed)
        return is_strict ? INTEGER_LT_S : INTEGER_LE_S;
    return is_strict ? INTEGER_LT_U : INTEGER_LE_U;
}

static bool is_known(const prover *state, const configuration *where, integer_kind comparison,
                     ordering goal) {
    value_facts low = configuration_value(state->facts, where, goal.low);
    value_facts high = configuration_value(state->facts, where, goal.high);
    value_facts left = value_assume(integer_negated(comparison), state->width, &low, &high);
    return value_is_impossible(&left) ||
           relation_implies(where->relations, comparison, goal.low, goal.high);
}

/* A value as an earlier one plus a constant, which is 0 if it is no such sum. */
typedef struct {
    node_id from;
    int64_t by;
} stepped;

static stepped step_of(const prover *state, node_id node) {
    uint64_t step = 0;
    node_id from = node_stepped_from(state->facts->function, node, &step);
    return (stepped){from != 0 ? facts_leader(state->facts, from) : node,
                     integer_signed(step, state->width)};
}

static bool cannot_wrap(const prover *state, const configuration *where, stepped step) {
    value_facts from = configuration_value(state->facts, where, step.from);
    integer_kind strict = comparison_for(state, true);
    return range_can_move(from.range, step.by, state->is_signed, state->width) ||
           (step.by == 1 && relation_has_bound(where->relations, strict, step.from)) ||
           (step.by == -1 &&
            relation_has_bound(where->relations, integer_mirrored(strict), step.from));
}

static bool holds_by_steps(prover *state, const configuration *where, ordering goal) {
    stepped low = step_of(state, goal.low), high = step_of(state, goal.high);
    if (!goal.is_strict && ((low.by == 1 && orders(state, where, low.from, goal.high, true)) ||
                            (high.by == -1 && orders(state, where, goal.low, high.from, true))))
        return true;
    if (high.by > 0 && cannot_wrap(state, where, high) &&
        (orders(state, where, goal.low, high.from, false) ||
         (low.by > 0 && low.by <= high.by &&
          orders(state, where, low.from, high.from, goal.is_strict && low.by == high.by))))
        return true;
    return low.by < 0 && cannot_wrap(state, where, low) &&
           (orders(state, where, low.from, goal.high, false) ||
            (high.by < 0 && low.by <= high.by &&
             orders(state, where, low.from, high.from, goal.is_strict && low.by == high.by)));
}

/* What a value is on the way into `block` at `slot`. */
static node_id brought_in(const graph *function, node_id node, block_id block, uint32_t slot) {
    const graph_node *subject = node_at(function, node);
    return subject->opcode == NODE_PHI && subject->block == block
               ? graph_operand(function, node, slot)
               : node;
}

/* For a block of the loop that is being followed, which may not have been visited yet. */
static bool holds_on_way(prover *state, const configuration *where, ordering goal, block_id block,
                         uint32_t slot) {
    const graph *function = state->facts->function;
    refinement room[MAX_REFINEMENTS];
    configuration way = configuration_copy(where, room);
    path_condition tests[MAX_TESTS];
    uint32_t count =
        induction_tests(state->facts, state->header, graph_predecessor(function, block, slot),
                        block, tests, MAX_TESTS);
    for (uint32_t index = 0; index < count; index++)
        configuration_assume_between(state->facts, &way, tests[index].value, tests[index].min,
                                     tests[index].max);
    return orders(state, &way, brought_in(function, goal.low, block, slot),
                  brought_in(function, goal.high, block, slot), goal.is_strict);
}

/* The later of the blocks in which one of the two is a phi, or 0. */
static block_id merge_of(const prover *state, ordering goal) {
    const block_flow *blocks = state->facts->flow.blocks;
    block_id latest = 0;
    for (uint32_t side = 0; side < 2; side++) {
        const graph_node *value = node_at(state->facts->function, side ? goal.high : goal.low);
        if (value->opcode == NODE_PHI &&
            (latest == 0 || blocks[value->block].position > blocks[latest].position))
            latest = value->block;
    }
    return latest != 0 && block_at(state->facts->function, latest)->predecessors.count <= MAX_WAYS
               ? latest
               : 0;
}

static bool holds_in_each_arm(prover *state, const configuration *where, ordering goal,
                              node_id select) {
    const graph *function = state->facts->function;
    for (uint32_t arm = 0; arm < 2; arm++) {
        refinement room[MAX_REFINEMENTS];
        configuration chosen = configuration_copy(where, room);
        configuration_assume_between(state->facts, &chosen, graph_operand(function, select, 2),
                                     arm == 0, arm == 0 ? UINT32_MAX : 0);
        node_id value = graph_operand(function, select, arm);
        if (!orders(state, &chosen, goal.low == select ? value : goal.low,
                    goal.high == select ? value : goal.high, goal.is_strict))
            return false;
    }
    return true;
}

static bool holds_in_each_case(prover *state, const configuration *where, ordering goal) {
    const graph *function = state->facts->function;
    const control_flow *flow = &state->facts->flow;
    for (uint32_t side = 0; side < 2; side++) {
        node_id node = side ? goal.high : goal.low;
        if (node_at(function, node)->opcode == OP_SELECT)
            return holds_in_each_arm(state, where, goal, node);
    }
    block_id block = merge_of(state, goal);
    if (block == 0 || flow->blocks[block].loop_end != 0 ||
        !flow_dominates(flow, state->header, block))
        return false;
    for (uint32_t slot = 0; slot < block_at(function, block)->predecessors.count; slot++)
        if (!holds_on_way(state, where, goal, block, slot))
            return false;
    return true;
}

static bool is_known_at_header(const prover *state, node_id node, block_id header) {
    const graph_node *subject = node_at(state->facts->function, node);
    return (subject->opcode == NODE_PHI && subject->block == header) ||
           flow_is_invariant(state->facts->function, &state->facts->flow, header, node);
}

static bool holds_on_entry(prover *state, ordering goal, block_id header) {
    const graph *function = state->facts->function;
    for (uint32_t slot = 0; slot < block_at(function, header)->predecessors.count; slot++) {
        block_id source = graph_predecessor(function, header, slot);
        if (flow_dominates(&state->facts->flow, header, source))
            continue;
        configuration edge = configuration_on_edge(state->facts, source, header);
        if (!orders(state, &edge, brought_in(function, goal.low, header, slot),
                    brought_in(function, goal.high, header, slot), goal.is_strict))
            return false;
    }
    return true;
}

static bool holds_by_induction(prover *state, ordering goal) {
    const graph_facts *facts = state->facts;
    const graph *function = facts->function;
    block_id header = merge_of(state, goal);
    if (header == 0 || facts->flow.blocks[header].loop_end == 0 ||
        !is_known_at_header(state, goal.low, header) ||
        !is_known_at_header(state, goal.high, header) || !holds_on_entry(state, goal, header))
        return false;
    refinement room[MAX_REFINEMENTS];
    configuration trip = configuration_in(facts, header, room);
    configuration_assume_comparison(facts, &trip, comparison_for(state, goal.is_strict), goal.low,
                                    goal.high);
    state->header = header;
    bool is_kept = true;
    for (uint32_t slot = 0; is_kept && slot < block_at(function, header)->predecessors.count;
         slot++)
        is_kept =
            !flow_dominates(&facts->flow, header, graph_predecessor(function, header, slot)) ||
            holds_on_way(state, &trip, goal, header, slot);
    state->header = 0;
    return is_kept;
}

/* Recursion is bounded by the goals that are left. */
static bool holds(prover *state, const configuration *where, ordering goal) {
    if (state->goals_left == 0)
        return false;
    state->goals_left--;
    if (where->impossible || is_known(state, where, comparison_for(state, goal.is_strict), goal))
        return true;
    if (goal.is_strict && is_known(state, where, INTEGER_NE, goal) &&
        orders(state, where, goal.low, goal.high, false))
        return true;
    return holds_by_steps(state, where, goal) ||
           (state->header != 0 ? holds_in_each_case(state, where, goal)
                               : holds_by_induction(state, goal));
}

static bool is_loop_variable(const prover *state, node_id node) {
    const graph_node *subject = node_at(state->facts->function, step_of(state, node).from);
    return subject->opcode == NODE_PHI && state->facts->flow.blocks[subject->block].loop_end != 0;
}

bool ordering_holds(const graph_facts *facts, const configuration *where, integer_kind comparison,
                    node_id first, node_id second) {
    bool is_falling = comparison == INTEGER_GT_S || comparison == INTEGER_GT_U ||
                      comparison == INTEGER_GE_S || comparison == INTEGER_GE_U;
    integer_kind rising = is_falling ? integer_mirrored(comparison) : comparison;
    prover state = {facts, facts_width(node_at(facts->function, first)->type),
                    rising == INTEGER_LT_S || rising == INTEGER_LE_S, .goals_left = MAX_GOALS};
    ordering goal = {facts_leader(facts, is_falling ? second : first),
                     facts_leader(facts, is_falling ? first : second),
                     rising == INTEGER_LT_S || rising == INTEGER_LT_U};
    return comparison != INTEGER_EQ && comparison != INTEGER_NE &&
           (is_loop_variable(&state, goal.low) || is_loop_variable(&state, goal.high)) &&
           holds(&state, where, goal);
}
