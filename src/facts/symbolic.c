/* Builds the terms in one walk down the dominator tree.
 *
 * A block's guard says when control gets to it from its dominator: the union of its forward edges.
 * Its configuration is the guards up the tree. Without back edges a run takes at most one path
 * between two blocks, so exact guards also tell which operand a phi takes. */
#include "facts/symbolic.h"

#include "facts/contents.h"
#include "solver/operation.h"

enum {
    MAX_VALUE_SIZE = 48, /* counting a shared operand at each use */
    MAX_GUARD_SIZE = 96,
    MAX_EDGES = 6,
    MAX_CASES = 16,
    MAX_MERGE_DEPTH = 3,
    MAX_GUARDS_SEARCHED = 32,
    MAX_GUARDS_ASSUMED = 8,
    SUPPORT_WORDS = 4,
    WHOLE = 1 << 24,
};

typedef struct {
    uint64_t support[SUPPORT_WORDS]; /* its variables, hashed */
    uint32_t size;
    term bounds; /* a condition: the ranges of its variables */
} term_shape;

struct symbolic_graph {
    const graph *function;
    const graph_facts *facts;
    const control_flow *flow;
    term_table *terms;
    term *values;              /* by node */
    term *guards;              /* by block; TERM_NONE if widened */
    uint32_t *shares;          /* by block: see share_of */
    block_id *guarded;         /* by block: the nearest at or above it whose guard says something */
    VECTOR(term_shape) shapes; /* by term */
    uint32_t variable_count;
};

static void add_support(term_shape *shape, const term_shape *more) {
    for (uint32_t word = 0; word < SUPPORT_WORDS; word++)
        shape->support[word] |= more->support[word];
}

static bool share_variable(const term_shape *first, const term_shape *second) {
    uint64_t shared = 0;
    for (uint32_t word = 0; word < SUPPORT_WORDS; word++)
        shared |= first->support[word] & second->support[word];
    return shared != 0;
}

static term_shape *shape_of(symbolic_graph *symbols, term value) {
    while (symbols->shapes.count <= value) {
        const term_node *node = term_at(symbols->terms, symbols->shapes.count);
        term_shape shape = {.size =
                                symbols->shapes.count != TERM_NONE && node->kind != TERM_CONSTANT};
        for (uint32_t position = 0; position < 3 && node->operands[position] != TERM_NONE;
             position++) {
            const term_shape *operand = &symbols->shapes.items[node->operands[position]];
            add_support(&shape, operand);
            shape.size += operand->size < UINT16_MAX ? operand->size : UINT16_MAX;
        }
        if (node->kind == TERM_VARIABLE) {
            uint32_t bit = symbols->variable_count++ % (SUPPORT_WORDS * 64);
            shape.support[bit / 64] = (uint64_t)1 << bit % 64;
        }
        VECTOR_PUSH(symbols->function->scratch, &symbols->shapes, shape);
    }
    return &symbols->shapes.items[value];
}

static term within(term_table *terms, term value, uint64_t min, uint64_t max) {
    term beyond = term_with_constant(terms, TERM_SUB, value, min);
    term span = term_constant(terms, term_width(terms, value), max - min);
    return term_not(terms, term_binary(terms, TERM_LT_U, span, beyond));
}

/* Known bits go into the term itself, and the tighter range becomes the variable's bounds. */
static term variable_for(symbolic_graph *symbols, node_id node) {
    term_table *terms = symbols->terms;
    uint32_t width = facts_width(node_at(symbols->function, node)->type);
    value_facts known = facts_of(symbols->facts, node);
    uint32_t length = integer_length(known.range.max | 1);
    term variable = term_variable(terms, length, node);
    term value = term_zero_extend(terms, variable, width);
    value = term_with_constant(terms, TERM_AND, value, ~known.bits.zeros | ~integer_mask(length));
    value = term_with_constant(terms, TERM_OR, value, known.bits.ones);
    uint64_t min = known.range.min, max = known.range.max;
    if ((uint64_t)known.range.signed_max - (uint64_t)known.range.signed_min < max - min) {
        min = (uint64_t)known.range.signed_min;
        max = (uint64_t)known.range.signed_max;
    }
    /* In code that never runs the facts may allow no value, and such bounds would prove anything.
     */
    bool has_member = known_bits_allow(known.bits, min & integer_mask(width)) ||
                      known_bits_allow(known.bits, max & integer_mask(width));
    if (has_member &&
        (min != known.bits.ones || max != (~known.bits.zeros & integer_mask(width)))) {
        term bounds = within(terms, value, min, max);
        shape_of(symbols, variable)->bounds = bounds;
    }
    return value;
}

term symbolic_value(symbolic_graph *symbols, node_id node) {
    const graph_node *subject = node_at(symbols->function, node);
    if (node_is_constant(subject))
        return term_constant(symbols->terms, facts_width(subject->type), subject->immediate.bits);
    return symbols->values[node];
}

static term operand_value(symbolic_graph *symbols, node_id node, uint32_t position) {
    return symbolic_value(symbols, graph_operand(symbols->function, node, position));
}

term symbolic_edge(symbolic_graph *symbols, block_id source, block_id target) {
    term_table *terms = symbols->terms;
    const graph_block *block = block_at(symbols->function, source);
    uint32_t opcode = node_at(symbols->function, block->last)->opcode;
    if (opcode != OP_BR_IF && (opcode != OP_BR_TABLE || block->cases.count > MAX_CASES))
        return opcode == OP_BR ? TERM_TRUE : TERM_NONE;
    term selector = operand_value(symbols, block->last, 0), taken = TERM_FALSE;
    if (opcode == OP_BR_IF) {
        taken = term_nonzero(terms, selector);
        return block->successors.items[0] == target ? taken : term_not(terms, taken);
    }
    for (uint32_t index = 0; index < block->cases.count; index++) {
        if (block->successors.items[block->cases.items[index]] != target)
            continue;
        term chosen = index + 1 < block->cases.count
                          ? term_with_constant(terms, TERM_EQ, selector, index)
                          : term_not(terms, term_with_constant(terms, TERM_LT_U, selector, index));
        taken = term_or(terms, taken, chosen);
    }
    return taken;
}

/* Exactly when control comes from the dominator of `target` by way of `source`, or TERM_NONE. */
static term edge_condition(symbolic_graph *symbols, block_id source, block_id target) {
    const block_flow *blocks = symbols->flow->blocks;
    if (blocks[source].depth - (blocks[target].depth - 1) > MAX_EDGES)
        return TERM_NONE;
    term taken = symbolic_edge(symbols, source, target);
    for (; taken != TERM_NONE && source != blocks[target].dominator;
         source = blocks[source].dominator)
        taken = symbols->guards[source] != TERM_NONE
                    ? term_and(symbols->terms, taken, symbols->guards[source])
                    : TERM_NONE;
    return taken;
}

/* How much of a flow from the dominator of `target` comes by way of `source`, if each branch splits
 * it evenly, rounding down. A block that gets all of it is always reached. */
static uint32_t share_of(const symbolic_graph *symbols, block_id source, block_id target) {
    const block_flow *blocks = symbols->flow->blocks;
    uint64_t share = WHOLE / block_at(symbols->function, source)->successors.count;
    for (; source != blocks[target].dominator; source = blocks[source].dominator)
        share = share * symbols->shares[source] / WHOLE;
    return (uint32_t)share;
}

/* Fills in the condition of the edge from each predecessor; TERM_FALSE for a back edge. */
static term find_guard(symbolic_graph *symbols, block_id block, term conditions[MAX_EDGES]) {
    const index_vector *predecessors = &block_at(symbols->function, block)->predecessors;
    if (predecessors->count == 0 || predecessors->count > MAX_EDGES)
        return TERM_NONE;
    term guard = TERM_FALSE;
    for (uint32_t index = 0; index < predecessors->count; index++) {
        block_id source = predecessors->items[index];
        conditions[index] = flow_dominates(symbols->flow, block, source)
                                ? TERM_FALSE
                                : edge_condition(symbols, source, block);
        if (conditions[index] == TERM_NONE)
            return TERM_NONE;
        guard = term_or(symbols->terms, guard, conditions[index]);
        if (conditions[index] != TERM_FALSE)
            symbols->shares[block] += share_of(symbols, source, block);
    }
    if (symbols->shares[block] == WHOLE)
        return TERM_TRUE;
    return shape_of(symbols, guard)->size <= MAX_GUARD_SIZE ? guard : TERM_NONE;
}

static term merge_operands(symbolic_graph *symbols, node_id phi, const term *conditions) {
    uint32_t position = node_at(symbols->function, phi)->operand_count - 1;
    term value = operand_value(symbols, phi, position);
    while (position-- > 0)
        value = term_ite(symbols->terms, conditions[position],
                         operand_value(symbols, phi, position), value);
    return value;
}

static term as_loaded(symbolic_graph *symbols, node_id load, term contents, uint32_t shift) {
    if (contents == TERM_NONE)
        return TERM_NONE;
    const graph_node *subject = node_at(symbols->function, load);
    term bytes = term_extract(symbols->terms, contents, shift,
                              wasm_opcode_describe(subject->opcode)->access_size * 8U);
    return (access_extends_sign(subject->opcode) ? term_sign_extend : term_zero_extend)(
        symbols->terms, bytes, facts_width(subject->type));
}

/* The bits of a cell, or TERM_NONE. */
static term cell_contents(symbolic_graph *symbols, const memory_cell *cell, uint32_t depth) {
    if (cell->value != 0)
        return type_is_integer(node_at(symbols->function, cell->value)->type)
                   ? term_extract(symbols->terms, symbolic_value(symbols, cell->value), 0,
                                  cell->place.size * 8)
                   : TERM_NONE;
    if (depth == MAX_MERGE_DEPTH || symbols->guards[cell->merge] == TERM_NONE)
        return TERM_NONE;
    uint32_t edge = cell->edge_count - 1;
    term value = cell_contents(symbols, cell->edges[edge], depth + 1);
    while (value != TERM_NONE && edge-- > 0) {
        term taken = edge_condition(
            symbols, graph_predecessor(symbols->function, cell->merge, edge), cell->merge);
        term other = cell_contents(symbols, cell->edges[edge], depth + 1);
        value = other != TERM_NONE ? term_ite(symbols->terms, taken, other, value) : TERM_NONE;
    }
    return value;
}

/* `conditions` is NULL if the block's phis cannot be told apart. */
static term translate(symbolic_graph *symbols, node_id node, const term *conditions) {
    term_table *terms = symbols->terms;
    const graph_node *subject = node_at(symbols->function, node);
    memory_origin origin = facts_numbers(symbols->facts)->origins[node];
    if (subject->opcode == NODE_PHI)
        return conditions != NULL ? merge_operands(symbols, node, conditions) : TERM_NONE;
    if (origin.value != 0)
        return as_loaded(symbols, node, symbolic_value(symbols, origin.value), origin.shift);
    if (origin.merged != NULL && subject->opcode != OP_GLOBAL_GET)
        return as_loaded(symbols, node, cell_contents(symbols, origin.merged, 0), 0);
    if (subject->opcode == OP_SELECT || subject->opcode == OP_SELECT_TYPED) {
        term if_true = operand_value(symbols, node, 0);
        term if_false = operand_value(symbols, node, 1);
        return term_ite(terms, term_nonzero(terms, operand_value(symbols, node, 2)), if_true,
                        if_false);
    }
    if (integer_operation_of(subject->opcode).kind == INTEGER_NONE)
        return TERM_NONE;
    term second = subject->operand_count > 1 ? operand_value(symbols, node, 1) : TERM_NONE;
    return term_operation(terms, subject->opcode, operand_value(symbols, node, 0), second).value;
}

static void visit_block(symbolic_graph *symbols, block_id block) {
    term conditions[MAX_EDGES] = {0};
    term guard = find_guard(symbols, block, conditions);
    symbols->guards[block] = guard;
    symbols->guarded[block] = guard != TERM_NONE && guard != TERM_TRUE
                                  ? block
                                  : symbols->guarded[symbols->flow->blocks[block].dominator];
    bool has_conditions = guard != TERM_NONE && symbols->flow->blocks[block].loop_end == 0;
    FOR_EACH_NODE (symbols->function, block, node) {
        if (!type_is_integer(node_at(symbols->function, node)->type))
            continue;
        node_id leader = facts_leader(symbols->facts, node);
        term value = leader != node ? symbolic_value(symbols, leader)
                                    : translate(symbols, node, has_conditions ? conditions : NULL);
        if (value == TERM_NONE || shape_of(symbols, value)->size > MAX_VALUE_SIZE)
            value = variable_for(symbols, node);
        symbols->values[node] = value;
    }
}

symbolic_graph *symbolic_create(const graph *function, const graph_facts *facts,
                                term_table *terms) {
    symbolic_graph *symbols = ARENA_NEW(function->scratch, symbolic_graph);
    *symbols = (symbolic_graph){
        .function = function,
        .facts = facts,
        .flow = facts_control_flow(facts),
        .terms = terms,
        .values = ARENA_ARRAY(function->scratch, term, function->nodes.count),
        .guards = ARENA_ARRAY(function->scratch, term, function->blocks.count),
        .shares = ARENA_ARRAY(function->scratch, uint32_t, function->blocks.count),
        .guarded = ARENA_ARRAY(function->scratch, block_id, function->blocks.count),
    };
    for (uint32_t index = 0; index < symbols->flow->count; index++)
        visit_block(symbols, facts_numbers(facts)->preorder[index]);
    return symbols;
}

static term address_of(symbolic_graph *symbols, node_id access) {
    return term_with_constant(symbols->terms, TERM_ADD, operand_value(symbols, access, 0),
                              node_at(symbols->function, access)->immediate.bits);
}

static term starts_within(symbolic_graph *symbols, node_id inner, node_id outer) {
    term start = address_of(symbols, outer);
    term distance = term_binary(symbols->terms, TERM_SUB, address_of(symbols, inner), start);
    uint32_t size = wasm_opcode_describe(node_at(symbols->function, outer)->opcode)->access_size;
    return term_with_constant(symbols->terms, TERM_LT_U, distance, size);
}

term symbolic_overlap(symbolic_graph *symbols, node_id first, node_id second) {
    term inside = starts_within(symbols, first, second);
    return term_or(symbols->terms, inside, starts_within(symbols, second, first));
}

static term with_bounds(symbolic_graph *symbols, term assumed, term about) {
    index_vector parts = {0};
    term_collect(symbols->terms, symbols->function->scratch, about, &parts);
    for (uint32_t index = 0; index < parts.count; index++) {
        term bounds = shape_of(symbols, parts.items[index])->bounds;
        if (bounds != TERM_NONE)
            assumed = term_and(symbols->terms, assumed, bounds);
    }
    return assumed;
}

/* Takes the guards that share a variable with the subject, then those that share one with them. */
term symbolic_assumptions(symbolic_graph *symbols, block_id block, term subject) {
    term_shape reach = *shape_of(symbols, subject);
    term assumed = TERM_TRUE;
    uint32_t taken = 0;
    for (uint32_t round = 0; round < 2 && (round == 0 || taken != 0); round++) {
        term_shape wanted = reach;
        block_id above = symbols->guarded[block];
        for (uint32_t index = 0; above != 0 && index < MAX_GUARDS_SEARCHED; index++) {
            term guard = symbols->guards[above];
            above = symbols->guarded[symbols->flow->blocks[above].dominator];
            if ((taken >> index & 1) != 0 || __builtin_popcount(taken) == MAX_GUARDS_ASSUMED ||
                !share_variable(&wanted, shape_of(symbols, guard)))
                continue;
            taken |= 1U << index;
            add_support(&reach, shape_of(symbols, guard));
            assumed = term_and(symbols->terms, assumed, guard);
        }
    }
    return with_bounds(symbols, assumed, subject);
}
