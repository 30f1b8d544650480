/* Reading and refining one configuration. Facts are kept under a value's leader, so a test of one
 * node tells about all that equal it. */
#include "facts/configuration.h"

#include "facts/access.h"
#include "facts/summary.h"
#include "facts/wide.h"

enum { MAX_BACKWARD_DEPTH = 4 };

configuration configuration_in(const graph_facts *facts, block_id block, refinement *room) {
    const configuration *own = &facts->blocks[block];
    return (configuration){.block = block,
                           .impossible = own->impossible,
                           .refinements = room,
                           .relations = own->relations};
}

configuration configuration_on_edge(const graph_facts *facts, block_id source, block_id target) {
    uint32_t number = map_get(&facts->edge_numbers, (uint64_t)source << 32 | target);
    return number != 0 ? facts->edges.items[number - 1] : configuration_in(facts, source, NULL);
}

static const value_facts *refined_in(const graph_facts *facts, block_id block, node_id leader) {
    const scope_history *history = &facts->histories[leader];
    uint32_t enter = facts->flow.blocks[block].enter, low = 0, high = history->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (history->items[middle].from <= enter)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 ? history->items[low - 1].value : NULL;
}

value_facts configuration_value(const graph_facts *facts, const configuration *where,
                                node_id node) {
    if (node >= facts->node_count)
        return facts_of(facts, node);
    node_id leader = facts->numbers.leaders[node];
    const value_facts *refined = NULL;
    for (uint32_t index = 0; index < where->count; index++)
        if (where->refinements[index].node == leader)
            refined = &where->refinements[index].value;
    if (refined == NULL)
        refined = refined_in(facts, where->block, leader);
    if (refined == NULL)
        return facts_of(facts, facts->known[node] != NULL ? node : leader);
    if (leader == node || facts->known[node] == NULL)
        return *refined;
    value_facts both = value_intersection(refined, facts->known[node],
                                          facts_width(node_at(facts->function, node)->type));
    return value_is_impossible(&both) ? *refined : both;
}

static void refine(configuration *where, node_id leader, const value_facts *value) {
    uint32_t index = 0;
    while (index < where->count && where->refinements[index].node != leader)
        index++;
    if (index == MAX_REFINEMENTS)
        return;
    where->refinements[index] = (refinement){leader, *value};
    where->count += index == where->count;
}

/* The comparison of its operands that an operation's result shows, or INTEGER_NONE. */
static integer_kind comparison_shown(integer_kind kind, const value_facts *result) {
    if (kind == INTEGER_SUB || kind == INTEGER_XOR)
        kind = INTEGER_NE;
    if (integer_is_unary(kind) || !integer_is_comparison(kind))
        return INTEGER_NONE;
    if (result->range.max == 0)
        return integer_negated(kind);
    return result->range.min != 0 ? kind : INTEGER_NONE;
}

static void assume(const graph_facts *facts, configuration *where, node_id node,
                   const value_facts *value, uint32_t depth);

static void assume_operands(const graph_facts *facts, configuration *where, node_id node,
                            const value_facts *result, uint32_t depth) {
    const graph *function = facts->function;
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    uint32_t count = integer_is_unary(operation.kind) ? 1 : 2;
    node_id operands[2] = {graph_operand(function, node, 0),
                           graph_operand(function, node, count - 1)};
    value_facts first = configuration_value(facts, where, operands[0]);
    value_facts second = configuration_value(facts, where, operands[1]);
    integer_kind comparison = comparison_shown(operation.kind, result);
    if (comparison != INTEGER_NONE && function->reasoning == REASONING_FULL)
        where->relations =
            relation_add(function->scratch, where->relations, comparison,
                         facts_leader(facts, operands[0]), facts_leader(facts, operands[1]));
    for (uint32_t position = 0; position < count; position++) {
        if (node_is_constant(node_at(function, operands[position])))
            continue;
        value_facts operand = value_transfer_backward(operation, position, result, &first, &second);
        assume(facts, where, operands[position], &operand, depth + 1);
    }
}

static value_facts truth(bool holds) {
    return holds ? value_between(1, UINT32_MAX, 32) : value_constant(0, 32);
}

/* If one arm cannot give the result, the other was chosen. */
static void assume_arm(const graph_facts *facts, configuration *where, node_id select,
                       const value_facts *result, uint32_t depth) {
    const graph *function = facts->function;
    for (uint32_t arm = 0; arm < 2; arm++) {
        value_facts other =
            configuration_value(facts, where, graph_operand(function, select, 1 - arm));
        other = value_intersection(&other, result, facts_width(node_at(function, select)->type));
        if (value_is_impossible(&other)) {
            value_facts condition = truth(arm == 0);
            assume(facts, where, graph_operand(function, select, 2), &condition, depth + 1);
            assume(facts, where, graph_operand(function, select, arm), result, depth + 1);
            return;
        }
    }
}

static void assume(const graph_facts *facts, configuration *where, node_id node,
                   const value_facts *value, uint32_t depth) {
    const graph_node *subject = node_at(facts->function, node);
    value_facts before = configuration_value(facts, where, node);
    value_facts after = value_intersection(&before, value, facts_width(subject->type));
    where->impossible |= value_is_impossible(&after);
    if (where->impossible || value_same(&before, &after) || node >= facts->node_count)
        return;
    node_id leader = facts->numbers.leaders[node];
    refine(where, leader, &after);
    /* A load tells nothing of itself, but the value that was stored may. */
    if (access_is_scalar_load(subject->opcode))
        node = leader;
    uint32_t opcode = node_at(facts->function, node)->opcode;
    if (depth < MAX_BACKWARD_DEPTH && integer_operation_of(opcode).kind != INTEGER_NONE)
        assume_operands(facts, where, node, &after, depth);
    else if (depth < MAX_BACKWARD_DEPTH && opcode == OP_SELECT)
        assume_arm(facts, where, node, &after, depth);
}

void configuration_assume(const graph_facts *facts, configuration *where, node_id node,
                          const value_facts *value) {
    assume(facts, where, node, value, 0);
}

void configuration_assume_between(const graph_facts *facts, configuration *where, node_id node,
                                  uint32_t min, uint32_t max) {
    value_facts value = value_between(min, max, 32);
    assume(facts, where, node, &value, 0);
}

void configuration_assume_comparison(const graph_facts *facts, configuration *where,
                                     integer_kind comparison, node_id first, node_id second) {
    uint32_t width = facts_width(node_at(facts->function, first)->type);
    value_facts left = configuration_value(facts, where, first);
    value_facts right = configuration_value(facts, where, second);
    value_facts narrowed[2] = {value_assume(comparison, width, &left, &right),
                               value_assume(integer_mirrored(comparison), width, &right, &left)};
    assume(facts, where, first, &narrowed[0], 0);
    assume(facts, where, second, &narrowed[1], 0);
    where->relations =
        relation_add(facts->function->scratch, where->relations, comparison, first, second);
}

static value_facts transfer_operation(const graph_facts *facts, const configuration *where,
                                      node_id node, integer_operation operation) {
    node_id left = graph_operand(facts->function, node, 0);
    value_facts first = configuration_value(facts, where, left);
    if (integer_is_unary(operation.kind))
        return value_transfer(operation, &first, &first);
    node_id right = graph_operand(facts->function, node, 1);
    value_facts second = configuration_value(facts, where, right);
    value_facts result = value_transfer(operation, &first, &second);
    if (!integer_is_comparison(operation.kind) || value_is_constant(&result))
        return result;
    left = facts_leader(facts, left);
    right = facts_leader(facts, right);
    if (relation_implies(where->relations, operation.kind, left, right))
        return value_constant(1, 32);
    if (relation_implies(where->relations, integer_negated(operation.kind), left, right))
        return value_constant(0, 32);
    return result;
}

/* Each arm is seen under its side of the condition, which is what bounds a minimum. */
static value_facts transfer_select(const graph_facts *facts, const configuration *where,
                                   node_id select) {
    value_facts arms[2];
    bool possible[2];
    for (uint32_t arm = 0; arm < 2; arm++) {
        refinement room[MAX_REFINEMENTS];
        configuration chosen = configuration_copy(where, room);
        value_facts condition = truth(arm == 0);
        assume(facts, &chosen, graph_operand(facts->function, select, 2), &condition, 1);
        arms[arm] =
            configuration_value(facts, &chosen, graph_operand(facts->function, select, arm));
        possible[arm] = !chosen.impossible;
    }
    return possible[0] == possible[1] ? value_union(&arms[0], &arms[1]) : arms[possible[1]];
}

static value_facts transfer_load(const graph_facts *facts, const configuration *where,
                                 node_id load) {
    const graph_node *subject = node_at(facts->function, load);
    memory_origin origin =
        load < facts->node_count ? facts->numbers.origins[load] : (memory_origin){0};
    uint8_t width = (uint8_t)facts_width(subject->type);
    uint8_t kept = (uint8_t)(wasm_opcode_describe(subject->opcode)->access_size * 8);
    if (origin.value == 0 && kept == width)
        return value_unknown(width);
    uint8_t whole = origin.value != 0
                        ? (uint8_t)facts_width(node_at(facts->function, origin.value)->type)
                        : width;
    value_facts bytes =
        origin.value != 0 ? configuration_value(facts, where, origin.value) : value_unknown(whole);
    if (origin.shift != 0) {
        value_facts shift = value_constant(origin.shift, whole);
        bytes = value_transfer((integer_operation){INTEGER_SHR_U, whole, whole, 0}, &bytes, &shift);
    }
    uint8_t extension = access_extends_sign(subject->opcode) ? INTEGER_EXTEND_S : INTEGER_EXTEND_U;
    return value_transfer((integer_operation){extension, whole, width, kept}, &bytes, &bytes);
}

static value_facts global_value(const graph *function, uint32_t index) {
    const wasm_global *global = &function->module->globals.items[index];
    uint32_t width = facts_width(global->type);
    bool is_literal =
        global->initializer.opcode == OP_I32_CONST || global->initializer.opcode == OP_I64_CONST;
    if (global->is_mutable || global->imported || !is_literal)
        return value_unknown(width);
    return value_constant(global->initializer.immediate.bits, width);
}

static value_facts transfer_half(const graph_facts *facts, const configuration *where,
                                 node_id half) {
    const graph *function = facts->function;
    node_id pair = graph_operand(function, half, 0);
    value_facts operands[WIDE_MOST_OPERANDS];
    for (uint32_t position = 0; position < node_at(function, pair)->operand_count; position++)
        operands[position] =
            configuration_value(facts, where, graph_operand(function, pair, position));
    return wide_transfer(node_at(function, pair)->opcode, node_at(function, half)->immediate.index,
                         operands);
}

value_facts configuration_transfer(const graph_facts *facts, const configuration *where,
                                   node_id node) {
    uint32_t opcode = node_at(facts->function, node)->opcode;
    integer_operation operation = integer_operation_of(opcode);
    if (operation.kind != INTEGER_NONE)
        return transfer_operation(facts, where, node, operation);
    if (opcode == OP_SELECT || opcode == OP_SELECT_TYPED)
        return transfer_select(facts, where, node);
    if (access_is_scalar_load(opcode))
        return transfer_load(facts, where, node);
    if (node_is_wide_half(facts->function, node))
        return transfer_half(facts, where, node);
    if (opcode == OP_CALL || opcode == NODE_PARAMETER)
        return summary_value(facts->function, node);
    if (opcode == OP_GLOBAL_GET)
        return global_value(facts->function, node_at(facts->function, node)->immediate.index);
    return value_unknown(facts_width(node_at(facts->function, node)->type));
}
