/* Lifts each function, and keeps of its graph only what lies between ports: the phis through which
 * values reach a port, and the pure operations that nothing but a port needs. */
#include "module/call_flows.h"

#include "graph/analysis.h"
#include "module/graphs.h"

/* A caller needs room for more locals, when its calls change. */
enum { MOST_LOCALS = WASM_MAX_LOCALS / 2 };

typedef struct {
    uint32_t from, to;
} flow_edge;

typedef VECTOR(flow_edge) edge_vector;

/* Its own vertices are numbered from the count of ports on. */
typedef struct {
    edge_vector needs, copies;
    VECTOR(flow_constant) vertices;
} function_flows;

typedef struct {
    const module_snapshot *snapshot;
    const call_node *nodes;
    uint32_t *first_ports;
    uint32_t port_count;
    uint32_t *use_counts;
    bool *is_opaque;
    function_flows *functions;
    flow_call_vector *calls;
} flow_finder;

typedef struct {
    bool is_needed;             /* whatever the ports need */
    bool has_needs, has_copies; /* its edges have been added, or are about to be */
    result_use use;
    uint32_t vertex; /* or 0 */
} node_state;

typedef struct {
    const flow_finder *finder;
    uint32_t index;
    arena *memory;
    const graph *function;
    node_state *states;
    index_vector pending;
    function_flows found;
    flow_call_vector calls;
} tracer;

static bool is_direct_call(const graph_node *node) {
    return node->opcode == OP_CALL || node->opcode == OP_RETURN_CALL;
}

static bool keeps_signature(const flow_finder *finder, uint32_t function) {
    return finder->nodes[function].escapes ||
           function < finder->snapshot->wasm->imported_function_count;
}

static uint32_t result_port(const flow_finder *finder, uint32_t function) {
    return finder->first_ports[function + 1] - 1;
}

/* Its operands matter only if it does. */
static bool is_passive(const graph *function, node_id node) {
    uint32_t opcode = node_at(function, node)->opcode;
    return opcode == NODE_PHI || opcode == NODE_PROJECT ||
           (node_is_removable(function, node) && node_effects(function, node) == 0);
}

/* The port that a value comes from, or FLOW_OUTSIDE. */
static uint32_t source_port(const tracer *state, const graph_node *node) {
    if (node->opcode == OP_CALL)
        return result_port(state->finder, node->immediate.index);
    /* A parameter that stays a local is read as one. */
    bool is_parameter = node->opcode == NODE_PARAMETER || node->opcode == OP_LOCAL_GET;
    return is_parameter && node->immediate.index < state->function->signature.parameters.count
               ? state->finder->first_ports[state->index] + node->immediate.index
               : FLOW_OUTSIDE;
}

/* The port that an operand goes to, or FLOW_OUTSIDE. */
static uint32_t target_port(const tracer *state, const graph_node *user, uint32_t position) {
    if (is_direct_call(user) && !keeps_signature(state->finder, user->immediate.index))
        return state->finder->first_ports[user->immediate.index] + position;
    return user->opcode == OP_RETURN ? result_port(state->finder, state->index) : FLOW_OUTSIDE;
}

static bool is_number(const graph_node *node) {
    return node_is_constant(node) && node->opcode != OP_V128_CONST && node->opcode != OP_REF_NULL;
}

static uint32_t own_vertex(tracer *state, node_id node) {
    const graph_node *value = node_at(state->function, node);
    if (state->states[node].vertex == 0) {
        state->states[node].vertex = state->finder->port_count + state->found.vertices.count;
        VECTOR_PUSH(state->memory, &state->found.vertices,
                    is_number(value) ? (flow_constant){value->opcode, value->immediate.bits}
                                     : (flow_constant){0});
    }
    return state->states[node].vertex;
}

/* Adds the need of `vertex` for a node, and queues the node if that leads further. */
static void add_need(tracer *state, uint32_t vertex, node_id node) {
    node_state *known = &state->states[node];
    const graph_node *value = node_at(state->function, node);
    if (known->is_needed || node_is_constant(value))
        return;
    known->is_needed = vertex == FLOW_OUTSIDE;
    uint32_t needed = source_port(state, value);
    if (needed == FLOW_OUTSIDE && is_passive(state->function, node)) {
        needed = known->is_needed ? FLOW_OUTSIDE : own_vertex(state, node);
        if (!known->has_needs)
            VECTOR_PUSH(state->memory, &state->pending, node);
        known->has_needs = true;
    }
    if (needed != FLOW_OUTSIDE)
        VECTOR_PUSH(state->memory, &state->found.needs, (flow_edge){vertex, needed});
}

/* What is needed anyway comes first, so that it gets no vertices. */
static void trace_needs(tracer *state, bool of_ports) {
    const graph *function = state->function;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            const graph_node *user = node_at(function, node);
            if (is_passive(function, node))
                continue;
            for (uint32_t position = 0; position < user->operand_count; position++) {
                uint32_t port = target_port(state, user, position);
                if ((port != FLOW_OUTSIDE) == of_ports)
                    add_need(state, port, graph_operand(function, node, position));
            }
        }
    }
    while (state->pending.count != 0) {
        node_id node = VECTOR_POP(&state->pending);
        uint32_t vertex = of_ports ? own_vertex(state, node) : FLOW_OUTSIDE;
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++)
            add_need(state, vertex, graph_operand(function, node, position));
    }
}

/* Adds that `vertex` may get a node's value, and queues the node if that leads further. */
static void add_copy(tracer *state, uint32_t vertex, node_id node) {
    const graph_node *value = node_at(state->function, node);
    uint32_t source = value->opcode == OP_LOCAL_GET ? FLOW_OUTSIDE : source_port(state, value);
    if (value->opcode == NODE_PHI || is_number(value)) {
        source = own_vertex(state, node);
        if (!state->states[node].has_copies)
            VECTOR_PUSH(state->memory, &state->pending, node);
        state->states[node].has_copies = true;
    }
    VECTOR_PUSH(state->memory, &state->found.copies, (flow_edge){source, vertex});
}

static void trace_copies(tracer *state) {
    const graph *function = state->function;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            const graph_node *user = node_at(function, node);
            for (uint32_t position = 0; position < user->operand_count; position++)
                if (target_port(state, user, position) != FLOW_OUTSIDE)
                    add_copy(state, target_port(state, user, position),
                             graph_operand(function, node, position));
        }
    }
    while (state->pending.count != 0) {
        node_id node = VECTOR_POP(&state->pending);
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++)
            add_copy(state, own_vertex(state, node), graph_operand(function, node, position));
    }
}

static result_use use_by(const graph *function, node_id node, uint32_t position) {
    const graph_node *user = node_at(function, node);
    bool is_operation = user->opcode < WASM_OPCODE_COUNT && is_passive(function, node);
    bool folds = user->opcode == OP_BR_IF || user->opcode == OP_BR_TABLE ||
                 (is_operation && user->operand_count == 1) ||
                 (is_operation && user->operand_count == 2 &&
                  node_is_constant(node_at(function, graph_operand(function, node, !position))));
    return folds ? RESULT_FOLDS : RESULT_CARRIED;
}

static void note_uses(tracer *state, node_id user) {
    const graph *function = state->function;
    for (uint32_t position = 0; position < node_at(function, user)->operand_count; position++) {
        node_id node = graph_operand(function, user, position);
        const graph_node *value = node_at(function, node);
        if (value->opcode == NODE_PARAMETER)
            state->finder->use_counts[source_port(state, value)]++;
        if (value->opcode == OP_CALL && state->states[node].use != RESULT_FOLDS)
            state->states[node].use = use_by(function, user, position);
    }
}

static void note_call(tracer *state, node_id node) {
    const graph *function = state->function;
    const graph_node *call = node_at(function, node);
    uint32_t *arguments = ARENA_ARRAY(state->memory, uint32_t, call->operand_count);
    for (uint32_t position = 0; position < call->operand_count; position++) {
        node_id argument = graph_operand(function, node, position);
        const graph_node *value = node_at(function, argument);
        arguments[position] =
            value->opcode == NODE_PARAMETER ? value->immediate.index : WASM_MAX_ARITY + argument;
    }
    VECTOR_PUSH(
        state->memory, &state->calls,
        (flow_call){call->offset, call->immediate.index, state->states[node].use, arguments});
}

static void *trace_function(void *data, const graph *function) {
    const flow_finder *finder = data;
    uint32_t index = function->function_index;
    for (uint32_t port = finder->first_ports[index]; port < result_port(finder, index); port++)
        finder->use_counts[port] = 0;
    tracer *state = ARENA_NEW(function->memory, tracer);
    *state = (tracer){finder, index, .memory = function->memory, .function = function};
    state->states = ARENA_ARRAY(state->memory, node_state, function->nodes.count);
    trace_needs(state, false);
    trace_needs(state, true);
    trace_copies(state);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            note_uses(state, node);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (is_direct_call(node_at(function, node)) &&
                node_at(function, node)->immediate.index >=
                    function->module->imported_function_count)
                note_call(state, node);
    return state;
}

static void keep_traces(void *data, uint32_t index, void *found, arena *kept) {
    flow_finder *finder = data;
    tracer *state = found;
    VECTOR_MOVE(kept, &state->found.needs);
    VECTOR_MOVE(kept, &state->found.copies);
    VECTOR_MOVE(kept, &state->found.vertices);
    VECTOR_MOVE(kept, &state->calls);
    for (uint32_t place = 0; place < state->calls.count; place++) {
        flow_call *call = &state->calls.items[place];
        uint32_t count = result_port(finder, call->callee) - finder->first_ports[call->callee];
        call->arguments = arena_copy(kept, call->arguments, count * sizeof *call->arguments);
    }
    finder->functions[index] = state->found;
    finder->calls[index] = state->calls;
}

/* A function that cannot be lifted is opaque. */
static void trace_functions(arena *memory, flow_finder *finder, const bool *is_opaque) {
    const module_snapshot *snapshot = finder->snapshot;
    uint32_t count = snapshot->wasm->functions.count;
    bool *is_traced = ARENA_ARRAY(memory, bool, count);
    for (uint32_t index = 0; index < count; index++) {
        finder->is_opaque[index] = snapshot->functions[index].outline.local_count > MOST_LOCALS ||
                                   (is_opaque != NULL && is_opaque[index]);
        is_traced[index] = !finder->is_opaque[index] && finder->nodes[index].is_live;
    }
    graphs_study(memory, snapshot, (graph_study){trace_function, keep_traces, finder}, is_traced);
    for (uint32_t index = 0; index < count; index++)
        finder->is_opaque[index] |= finder->nodes[index].is_live && !is_traced[index];
}

/* `shift` turns a function's own vertices into the module's. */
static void add_edges(arena *memory, index_vector *lists, edge_vector edges, uint32_t port_count,
                      uint32_t shift) {
    for (uint32_t place = 0; place < edges.count; place++) {
        flow_edge edge = edges.items[place];
        VECTOR_PUSH(memory, &lists[edge.from + (edge.from >= port_count ? shift : 0)],
                    edge.to + (edge.to >= port_count ? shift : 0));
    }
}

static void find_fixed(const flow_finder *finder, call_flows *flows) {
    const module_snapshot *snapshot = finder->snapshot;
    for (uint32_t index = 0; index < snapshot->wasm->functions.count; index++) {
        const body_outline *outline = &snapshot->functions[index].outline;
        flows->is_fixed[index] |= keeps_signature(finder, index) || finder->is_opaque[index];
        flows->keeps_results[index] |= outline->has_tail_call;
        for (uint32_t place = 0; place < outline->sites.count; place++) {
            call_site site = outline->sites.items[place];
            flows->is_fixed[site.callee] |= finder->is_opaque[index];
            flows->keeps_results[site.callee] |= site.opcode == OP_RETURN_CALL;
        }
    }
}

static void tie_to_outside(arena *memory, const flow_finder *finder, call_flows *flows,
                           uint32_t index) {
    const module_snapshot *snapshot = finder->snapshot;
    index_vector *needs = &flows->needs[FLOW_OUTSIDE], *copies = &flows->copies[FLOW_OUTSIDE];
    uint32_t result = result_port(finder, index);
    for (uint32_t port = finder->first_ports[index]; flows->is_fixed[index] && port < result;
         port++) {
        VECTOR_PUSH(memory, needs, port);
        VECTOR_PUSH(memory, copies, port);
    }
    flows->keeps_results[index] |= flows->is_fixed[index];
    if (flows->keeps_results[index])
        VECTOR_PUSH(memory, needs, result);
    if (finder->is_opaque[index] || snapshot->functions[index].outline.has_tail_call ||
        wasm_function_signature(snapshot->wasm, index).results.count != 1)
        VECTOR_PUSH(memory, copies, result);
}

static call_flows join_functions(arena *memory, const flow_finder *finder) {
    uint32_t count = finder->snapshot->wasm->functions.count;
    call_flows flows = {.vertex_count = finder->port_count,
                        .first_ports = finder->first_ports,
                        .calls = finder->calls,
                        .is_fixed = ARENA_ARRAY(memory, bool, count),
                        .keeps_results = ARENA_ARRAY(memory, bool, count),
                        .use_counts = finder->use_counts};
    find_fixed(finder, &flows);
    for (uint32_t index = 0; index < count; index++)
        flows.vertex_count += finder->functions[index].vertices.count;
    flows.needs = ARENA_ARRAY(memory, index_vector, flows.vertex_count);
    flows.copies = ARENA_ARRAY(memory, index_vector, flows.vertex_count);
    flows.constants = ARENA_ARRAY(memory, flow_constant, flows.vertex_count);
    for (uint32_t index = 0, shift = 0; index < count; index++) {
        const function_flows *own = &finder->functions[index];
        add_edges(memory, flows.needs, own->needs, finder->port_count, shift);
        add_edges(memory, flows.copies, own->copies, finder->port_count, shift);
        for (uint32_t place = 0; place < own->vertices.count; place++)
            flows.constants[finder->port_count + shift++] = own->vertices.items[place];
        tie_to_outside(memory, finder, &flows, index);
    }
    return flows;
}

call_flows call_flows_find(arena *memory, const module_snapshot *snapshot, const call_node *nodes,
                           const bool *is_opaque) {
    uint32_t count = snapshot->wasm->functions.count;
    flow_finder finder = {.snapshot = snapshot,
                          .nodes = nodes,
                          .first_ports = ARENA_ARRAY(memory, uint32_t, (size_t)count + 1),
                          .port_count = FLOW_OUTSIDE + 1,
                          .is_opaque = ARENA_ARRAY(memory, bool, count),
                          .functions = ARENA_ARRAY(memory, function_flows, count),
                          .calls = ARENA_ARRAY(memory, flow_call_vector, count)};
    for (uint32_t index = 0; index < count; index++) {
        finder.first_ports[index] = finder.port_count;
        finder.port_count += wasm_function_signature(snapshot->wasm, index).parameters.count + 1;
    }
    finder.first_ports[count] = finder.port_count;
    finder.use_counts = ARENA_ARRAY(memory, uint32_t, finder.port_count);
    trace_functions(memory, &finder, is_opaque);
    return join_functions(memory, &finder);
}
