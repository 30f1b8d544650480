/* Joins the functions' traces into one graph, and lets values flow through it until nothing grows.
 *
 * Every vertex starts with no value at all, so facts hold through recursion, by induction on the
 * length of a run. Sources come before their users, and only a cycle makes a vertex grow after it
 * has had its turn. One that does so too often keeps just its low bits, which bounds the work. */
#include "module/summaries/trace.h"

#include "module/call_graph.h"
#include "module/graphs.h"
#include "support/components.h"

/* How often an operation, or any other vertex, may grow after its turn. */
enum { OPERATION_PATIENCE = 3, UNION_PATIENCE = 32 };

typedef struct {
    value_facts value;
    value_vertex shape;
    uint32_t growths;
    bool has_had_turn;
} flowing_value;

typedef struct {
    arena *memory;
    const module_snapshot *snapshot;
    port_table ports;
    function_trace *traces; /* by function */
    bool *is_traced;
    /* These go by vertex. */
    flowing_value *values;
    index_vector *users;
    uint32_t count;
} value_flow;

static void *study(void *data, const graph *function) {
    const value_flow *flow = data;
    function_trace *found = trace_values(function, &flow->ports);
    found->restored = trace_restored_global(function);
    return found;
}

static void keep(void *data, uint32_t index, void *found, arena *kept) {
    function_trace trace = *(const function_trace *)found;
    VECTOR_MOVE(kept, &trace.vertices);
    VECTOR_MOVE(kept, &trace.edges);
    VECTOR_MOVE(kept, &trace.seeds);
    VECTOR_MOVE(kept, &trace.restored.exposed);
    ((value_flow *)data)->traces[index] = trace;
}

/* A function that nothing reaches is left as general as it is. */
static port_table number_ports(arena *memory, const module_snapshot *snapshot) {
    const wasm_module *module = snapshot->wasm;
    const call_node *nodes = call_graph_build(memory, snapshot);
    uint32_t *first_ports = ARENA_ARRAY(memory, uint32_t, (size_t)module->functions.count + 1);
    bool *is_open = ARENA_ARRAY(memory, bool, module->functions.count);
    first_ports[0] = NO_VERTEX + 1;
    for (uint32_t index = 0; index < module->functions.count; index++) {
        first_ports[index + 1] =
            first_ports[index] + wasm_function_signature(module, index).parameters.count + 1;
        is_open[index] = nodes[index].escapes || !nodes[index].is_live ||
                         index < module->imported_function_count;
    }
    return (port_table){first_ports, is_open};
}

/* Whether its graph could tell anything. */
static bool is_worth_tracing(const value_flow *flow, uint32_t index) {
    const wasm_module *module = flow->snapshot->wasm;
    const body_outline *outline = &flow->snapshot->functions[index].outline;
    bool is_worth = module->functions.items[index].is_called &&
                    (wasm_function_signature(module, index).results.count == 1 ||
                     (outline->effects & EFFECT_WRITES_GLOBALS) != 0);
    for (uint32_t place = 0; !is_worth && place < outline->sites.count; place++) {
        uint32_t callee = outline->sites.items[place].callee;
        is_worth = !flow->ports.is_open[callee] &&
                   flow->ports.first_ports[callee] != result_port(&flow->ports, callee);
    }
    return is_worth;
}

static void give_ports_widths(value_flow *flow, uint32_t index) {
    wasm_signature signature = wasm_function_signature(flow->snapshot->wasm, index);
    flowing_value *ports = &flow->values[flow->ports.first_ports[index]];
    for (uint32_t position = 0; position < signature.parameters.count; position++)
        ports[position].shape = union_vertex(signature.parameters.items[position]);
    if (signature.results.count == 1)
        ports[signature.parameters.count].shape = union_vertex(signature.results.items[0]);
}

static void open_parameters(value_flow *flow, uint32_t index) {
    type_list types = wasm_function_signature(flow->snapshot->wasm, index).parameters;
    for (uint32_t position = 0; position < types.count; position++)
        flow->values[flow->ports.first_ports[index] + position].value =
            value_unknown(summary_width(types.items[position]));
}

/* Its result may be anything, and so may what it passes. */
static void open_untraced(value_flow *flow, uint32_t index) {
    const body_outline *outline = &flow->snapshot->functions[index].outline;
    type_list results = wasm_function_signature(flow->snapshot->wasm, index).results;
    if (results.count == 1)
        flow->values[result_port(&flow->ports, index)].value =
            value_unknown(summary_width(results.items[0]));
    for (uint32_t place = 0; place < outline->sites.count; place++)
        if (!flow->ports.is_open[outline->sites.items[place].callee])
            open_parameters(flow, outline->sites.items[place].callee);
}

/* `first` is the module's number for the first of the trace's own vertices. */
static uint32_t renumber(const value_flow *flow, uint32_t vertex, uint32_t first) {
    uint32_t port_count = flow->ports.first_ports[flow->snapshot->wasm->functions.count];
    return vertex < port_count ? vertex : vertex - port_count + first;
}

static void add_trace(value_flow *flow, const function_trace *trace, uint32_t first) {
    for (uint32_t place = 0; place < trace->vertices.count; place++) {
        value_vertex shape = trace->vertices.items[place];
        for (uint32_t side = 0; side < 2 && shape.operation.kind != INTEGER_NONE; side++) {
            shape.operands[side] = renumber(flow, shape.operands[side], first);
            VECTOR_PUSH(flow->memory, &flow->users[shape.operands[side]], first + place);
        }
        flow->values[first + place].shape = shape;
    }
    for (uint32_t place = 0; place < trace->edges.count; place++) {
        value_edge edge = trace->edges.items[place];
        VECTOR_PUSH(flow->memory, &flow->users[renumber(flow, edge.from, first)],
                    renumber(flow, edge.to, first));
    }
    for (uint32_t place = 0; place < trace->seeds.count; place++) {
        const value_seed *seed = &trace->seeds.items[place];
        value_facts *value = &flow->values[renumber(flow, seed->vertex, first)].value;
        *value = value_union(value, &seed->value);
    }
}

static void join_traces(value_flow *flow) {
    uint32_t function_count = flow->snapshot->wasm->functions.count;
    uint32_t first = flow->count = flow->ports.first_ports[function_count];
    for (uint32_t index = 0; index < function_count; index++)
        flow->count += flow->traces[index].vertices.count;
    flow->values = ARENA_ARRAY(flow->memory, flowing_value, flow->count);
    flow->users = ARENA_ARRAY(flow->memory, index_vector, flow->count);
    for (uint32_t vertex = 0; vertex < flow->count; vertex++)
        flow->values[vertex].value = value_impossible();
    for (uint32_t index = 0; index < function_count; index++) {
        give_ports_widths(flow, index);
        if (!flow->is_traced[index])
            open_untraced(flow, index);
        add_trace(flow, &flow->traces[index], first);
        first += flow->traces[index].vertices.count;
    }
}

static value_facts widened(const value_facts *value, uint32_t width) {
    uint64_t low = integer_mask(integer_trailing_zeros(~(value->bits.zeros | value->bits.ones)));
    return value_reduce(
        (value_facts){{value->bits.zeros & low, value->bits.ones & low}, range_full(width)}, width);
}

/* Returns whether the user has grown. */
static bool flow_into(value_flow *flow, uint32_t source, flowing_value *user) {
    value_facts more = flow->values[source].value;
    bool is_operation = user->shape.operation.kind != INTEGER_NONE;
    if (is_operation) {
        const value_facts *first = &flow->values[user->shape.operands[0]].value;
        const value_facts *second = &flow->values[user->shape.operands[1]].value;
        if (value_is_impossible(first) || value_is_impossible(second))
            return false;
        more = value_transfer(user->shape.operation, first, second);
    }
    more = value_union(&user->value, &more);
    bool is_patient = user->growths < (is_operation ? OPERATION_PATIENCE : UNION_PATIENCE);
    if (!is_patient && !value_same(&more, &user->value))
        more = widened(&more, user->shape.operation.result_width);
    if (value_same(&more, &user->value))
        return false;
    user->growths += is_patient && user->has_had_turn;
    user->value = more;
    return true;
}

static void settle(value_flow *flow) {
    index_vector order = find_components(flow->memory, flow->users, flow->count).order;
    index_vector pending = {0};
    while (order.count != 0 || pending.count != 0) {
        uint32_t source = pending.count != 0 ? VECTOR_POP(&pending) : VECTOR_POP(&order);
        flow->values[source].has_had_turn = true;
        for (uint32_t place = 0; place < flow->users[source].count; place++) {
            uint32_t user = flow->users[source].items[place];
            if (flow_into(flow, source, &flow->values[user]) && flow->values[user].has_had_turn)
                VECTOR_PUSH(flow->memory, &pending, user);
        }
    }
}

/* Returns whether that says anything. A port that nothing reaches is taken to hold anything. */
static bool read_port(const value_flow *flow, uint32_t port, value_type type, value_facts *value) {
    uint32_t width = summary_width(type);
    value_facts unknown = value_unknown(width);
    *value = value_is_impossible(&flow->values[port].value)
                 ? unknown
                 : value_reduce(flow->values[port].value, width);
    if (!type_has_default(type) || (type_is_reference(type) && !value_is_constant(value)))
        *value = unknown;
    return !value_same(value, &unknown);
}

/* `room` has an item for each port. */
static void read_summary(const value_flow *flow, uint32_t index, value_facts *room,
                         function_summary *summary) {
    wasm_signature signature = wasm_function_signature(flow->snapshot->wasm, index);
    uint32_t first = flow->ports.first_ports[index], result = result_port(&flow->ports, index);
    for (uint32_t port = first; !flow->ports.is_open[index] && port < result; port++)
        if (read_port(flow, port, signature.parameters.items[port - first], &room[port]))
            summary->arguments = &room[first];
    if (signature.results.count == 1 &&
        read_port(flow, result, signature.results.items[0], &room[result]))
        summary->result = &room[result];
    summary->returned = flow->traces[index].returned;
}

void summaries_add_values(arena *memory, const module_snapshot *snapshot,
                          function_summary *summaries) {
    uint32_t count = snapshot->wasm->functions.count;
    value_flow flow = {
        .memory = memory, .snapshot = snapshot, .ports = number_ports(memory, snapshot)};
    value_facts *room = ARENA_ARRAY(memory, value_facts, flow.ports.first_ports[count]);
    arena_mark mark = arena_position(memory);
    flow.traces = ARENA_ARRAY(memory, function_trace, count);
    flow.is_traced = ARENA_ARRAY(memory, bool, count);
    for (uint32_t index = 0; index < count; index++)
        flow.is_traced[index] = is_worth_tracing(&flow, index);
    graphs_study(memory, snapshot, (graph_study){study, keep, &flow}, flow.is_traced);
    join_traces(&flow);
    settle(&flow);
    for (uint32_t index = 0; index < count; index++)
        read_summary(&flow, index, room, &summaries[index]);
    spread_changed_globals(memory, snapshot, flow.traces, summaries);
    arena_rewind(memory, mark);
}
