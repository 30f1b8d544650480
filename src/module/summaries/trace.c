/* Follows each argument and result back to where it comes from: constants, narrow loads, parameters
 * and the results of other calls. It goes by the shapes of the expressions alone. Path conditions
 * would cost several times as much, and add next to nothing on real modules. */
#include "module/summaries/trace.h"

#include "facts/access.h"
#include "wasm/jumps.h"

enum { MAX_DEPTH = 24, MAX_RETURNED_PHIS = 32 };

/* A value keeps to `closed`, or is one of the vertex's. */
typedef struct {
    value_facts closed;
    uint32_t vertex;
} traced_value;

typedef struct {
    const graph *function;
    const port_table *ports;
    function_trace *found;
    traced_value **values; /* by node */
    index_map seed_places; /* by vertex: its place among the seeds, plus one */
} tracer;

static traced_value closed(value_facts value) {
    return (traced_value){value, NO_VERTEX};
}

static traced_value from_vertex(uint32_t vertex) {
    return (traced_value){value_impossible(), vertex};
}

/* Of any value of the type. */
static traced_value anything(value_type type) {
    return closed(type_has_default(type) ? value_unknown(summary_width(type))
                                         : value_constant(1, 32));
}

static bool is_anything(const traced_value *value, value_type type) {
    value_facts all = value_unknown(summary_width(type));
    return value_same(&value->closed, &all);
}

static uint32_t add_vertex(tracer *state, value_vertex vertex) {
    VECTOR_PUSH(state->function->memory, &state->found->vertices, vertex);
    return state->ports->first_ports[state->function->module->functions.count] +
           state->found->vertices.count - 1;
}

static void feed(tracer *state, uint32_t vertex, const traced_value *value) {
    arena *memory = state->function->memory;
    function_trace *found = state->found;
    if (value->vertex != NO_VERTEX)
        VECTOR_PUSH(memory, &found->edges, (value_edge){value->vertex, vertex});
    if (value_is_impossible(&value->closed))
        return;
    uint32_t place = map_get(&state->seed_places, vertex);
    if (place != 0) {
        value_facts *seed = &found->seeds.items[place - 1].value;
        *seed = value_union(seed, &value->closed);
        return;
    }
    VECTOR_PUSH(memory, &found->seeds, (value_seed){vertex, value->closed});
    map_put(memory, &state->seed_places, vertex, found->seeds.count);
}

static uint32_t as_vertex(tracer *state, const traced_value *value, value_type type) {
    if (value->vertex != NO_VERTEX && value_is_impossible(&value->closed))
        return value->vertex;
    uint32_t vertex = add_vertex(state, union_vertex(type));
    feed(state, vertex, value);
    return vertex;
}

static traced_value trace(tracer *state, node_id node, uint32_t depth);

static traced_value trace_choice(tracer *state, node_id node, uint32_t count, uint32_t depth) {
    value_type type = node_at(state->function, node)->type;
    traced_value all = from_vertex(NO_VERTEX);
    uint32_t joint = NO_VERTEX;
    for (uint32_t position = 0; position < count && !is_anything(&all, type); position++) {
        traced_value next = trace(state, graph_operand(state->function, node, position), depth);
        all.closed = value_union(&all.closed, &next.closed);
        if (next.vertex == NO_VERTEX || next.vertex == all.vertex)
            continue;
        if (all.vertex != NO_VERTEX && joint == NO_VERTEX) {
            joint = add_vertex(state, union_vertex(type));
            VECTOR_PUSH(state->function->memory, &state->found->edges,
                        (value_edge){all.vertex, joint});
        }
        if (joint != NO_VERTEX)
            VECTOR_PUSH(state->function->memory, &state->found->edges,
                        (value_edge){next.vertex, joint});
        all.vertex = joint != NO_VERTEX ? joint : next.vertex;
    }
    return is_anything(&all, type) ? anything(type) : all;
}

static traced_value trace_operation(tracer *state, node_id node, integer_operation operation,
                                    uint32_t depth) {
    const graph_node *subject = node_at(state->function, node);
    if (integer_is_comparison(operation.kind))
        return closed(value_between(0, 1, 32));
    bool spreads_unknowns = operation.kind == INTEGER_ADD || operation.kind == INTEGER_SUB ||
                            operation.kind == INTEGER_XOR;
    traced_value operands[2];
    for (uint32_t side = 0; side < 2; side++) {
        operands[side] = side < subject->operand_count
                             ? trace(state, graph_operand(state->function, node, side), depth)
                             : operands[0];
        if (spreads_unknowns && is_anything(&operands[side], subject->type))
            return anything(subject->type);
    }
    if (operands[0].vertex == NO_VERTEX && operands[1].vertex == NO_VERTEX)
        return closed(value_transfer(operation, &operands[0].closed, &operands[1].closed));
    value_type type = operation.width == 64 ? TYPE_I64 : TYPE_I32;
    uint32_t first = as_vertex(state, &operands[0], type);
    uint32_t second = as_vertex(state, &operands[1], type);
    return from_vertex(add_vertex(state, (value_vertex){operation, {first, second}}));
}

static traced_value trace_load(const graph_node *load) {
    uint8_t width = (uint8_t)summary_width(load->type);
    uint8_t kept = (uint8_t)(wasm_opcode_describe(load->opcode)->access_size * 8);
    value_facts bytes = value_unknown(width);
    uint8_t extension = access_extends_sign(load->opcode) ? INTEGER_EXTEND_S : INTEGER_EXTEND_U;
    return closed(kept == width ? bytes
                                : value_transfer((integer_operation){extension, width, width, kept},
                                                 &bytes, &bytes));
}

static traced_value trace_anew(tracer *state, node_id node, uint32_t depth) {
    const graph *function = state->function;
    const graph_node *subject = node_at(function, node);
    uint32_t index = subject->immediate.index;
    switch (subject->opcode) {
    case NODE_PARAMETER:
        return state->ports->is_open[function->function_index]
                   ? anything(subject->type)
                   : from_vertex(state->ports->first_ports[function->function_index] + index);
    case OP_CALL:
        return index < function->module->imported_function_count
                   ? anything(subject->type)
                   : from_vertex(result_port(state->ports, index));
    case NODE_PHI:
        return trace_choice(state, node, subject->operand_count, depth);
    case OP_SELECT:
    case OP_SELECT_TYPED:
        return trace_choice(state, node, 2, depth);
    default:
        break;
    }
    integer_operation operation = integer_operation_of(subject->opcode);
    if (operation.kind != INTEGER_NONE)
        return trace_operation(state, node, operation, depth);
    if (access_is_scalar_load(subject->opcode))
        return trace_load(subject);
    bool is_truth = subject->opcode == OP_REF_IS_NULL ||
                    (subject->opcode >= OP_F32_EQ && subject->opcode <= OP_F64_GE);
    return is_truth ? closed(value_between(0, 1, 32)) : anything(subject->type);
}

/* Recursion is bounded by `depth`. A node that is met again on the way gets a vertex then, which is
 * fed once the rest is known. */
static traced_value trace(tracer *state, node_id node, uint32_t depth) {
    const graph_node *subject = node_at(state->function, node);
    if (subject->opcode == OP_I32_CONST || subject->opcode == OP_I64_CONST)
        return closed(value_constant(subject->immediate.bits, summary_width(subject->type)));
    if (subject->opcode == OP_REF_NULL)
        return closed(value_constant(0, 32));
    traced_value *known = state->values[node];
    if (known != NULL) {
        if (known->vertex == NO_VERTEX && value_is_impossible(&known->closed))
            known->vertex = add_vertex(state, union_vertex(subject->type));
        return *known;
    }
    bool has_facts = type_is_integer(subject->type) || type_is_reference(subject->type);
    if (depth == 0 || !has_facts)
        return anything(subject->type);
    known = state->values[node] = ARENA_NEW(state->function->scratch, traced_value);
    *known = from_vertex(NO_VERTEX);
    traced_value found = trace_anew(state, node, depth - 1);
    if (known->vertex != NO_VERTEX)
        feed(state, known->vertex, &found);
    return *known = found;
}

static void trace_operand(tracer *state, node_id user, uint32_t position, uint32_t port) {
    traced_value value = trace(state, graph_operand(state->function, user, position), MAX_DEPTH);
    feed(state, port, &value);
}

static void trace_exit(tracer *state, node_id last) {
    const graph *function = state->function;
    const graph_node *exit = node_at(function, last);
    uint32_t port = result_port(state->ports, function->function_index);
    traced_value passed_on = exit->opcode == OP_RETURN_CALL
                                 ? from_vertex(result_port(state->ports, exit->immediate.index))
                                 : anything(function->signature.results.items[0]);
    if (exit->opcode == OP_RETURN)
        trace_operand(state, last, 0, port);
    else
        feed(state, port, &passed_on);
}

/* Whether the value is the parameter in `*found`, which is set if it is still 0. */
static bool is_one_parameter(const graph *function, node_id value, node_id *found,
                             index_map *seen) {
    const graph_node *subject = node_at(function, value);
    if (subject->opcode == NODE_PARAMETER && *found == 0)
        *found = value;
    if (subject->opcode != NODE_PHI || seen->count == MAX_RETURNED_PHIS)
        return value == *found;
    if (map_get(seen, value) != 0)
        return true;
    map_put(function->scratch, seen, value, 1);
    for (uint32_t position = 0; position < subject->operand_count; position++)
        if (!is_one_parameter(function, graph_operand(function, value, position), found, seen))
            return false;
    return true;
}

static uint32_t find_returned(const graph *function) {
    node_id parameter = 0;
    index_map seen = {0};
    FOR_EACH_BLOCK (function, block) {
        node_id last = block_at(function, block)->last;
        uint32_t opcode = node_at(function, last)->opcode;
        if (opcode_returns(opcode) &&
            (opcode != OP_RETURN ||
             !is_one_parameter(function, graph_operand(function, last, 0), &parameter, &seen)))
            return 0;
    }
    return parameter != 0 ? node_at(function, parameter)->immediate.index + 1 : 0;
}

function_trace *trace_values(const graph *function, const port_table *ports) {
    tracer state = {function, ports, ARENA_NEW(function->memory, function_trace),
                    .values =
                        ARENA_ARRAY(function->scratch, traced_value *, function->nodes.count)};
    bool has_result = function->signature.results.count == 1;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            const graph_node *user = node_at(function, node);
            bool passes = (user->opcode == OP_CALL || user->opcode == OP_RETURN_CALL) &&
                          !ports->is_open[user->immediate.index];
            for (uint32_t position = 0; passes && position < user->operand_count; position++)
                trace_operand(&state, node, position,
                              ports->first_ports[user->immediate.index] + position);
        }
        if (has_result && opcode_returns(graph_terminator(function, block)->opcode))
            trace_exit(&state, block_at(function, block)->last);
    }
    if (has_result && type_is_integer(function->signature.results.items[0]))
        state.found->returned = find_returned(function);
    return state.found;
}
