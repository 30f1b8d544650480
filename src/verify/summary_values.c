/* Arguments and results, as one graph over the module: a vertex for each parameter and result, and
 * for each value on their way. Every vertex starts with no value and grows until it holds all that
 * flows into it, so by induction on the length of a run it holds every value that is really there.
 * Whatever is not followed, for whatever reason, may be anything. */
#include "verify/summary.h"

#include "support/attempt.h"
#include "support/components.h"
#include "verify/definitions.h"
#include "wasm/integer.h"

/* How often a vertex may grow after its turn, before it keeps only its low bits. */
enum { OPERATION_PATIENCE = 3, UNION_PATIENCE = 32 };
/* What an edge takes from the budget of the search, which thereby bounds the graph too. */
enum { EDGE_STEPS = 12 };

typedef struct {
    value_bounds value; /* only its width means anything until it `has_value` */
    bool has_value, has_had_turn;
    uint32_t growths;
    wasm_opcode opcode; /* 0 if it holds all that flows into it */
    uint32_t operands[2];
} vertex;

typedef struct {
    arena *memory;
    const wasm_module *module;
    call_summary *summaries;
    uint32_t *first_ports; /* by function: its parameters' vertices, then its result's */
    bool *is_open;         /* by function: it may get any arguments */
    VECTOR(vertex) vertices;
    VECTOR(index_vector) users;
} value_graph;

typedef struct {
    definition source;
    uint32_t vertex;
} open_vertex;

typedef struct {
    value_graph *graph;
    uint32_t function;
    definition_finder finder;
    index_map places; /* by definition and width: its vertex, plus one */
    VECTOR(open_vertex) pending;
} tracer;

static unsigned width_of(const vertex *subject) {
    return subject->value.numbers.mask == UINT32_MAX ? 32 : 64;
}

static uint32_t add_vertex(value_graph *graph, unsigned width) {
    VECTOR_PUSH(graph->memory, &graph->vertices, (vertex){.value = any_value(width)});
    VECTOR_PUSH(graph->memory, &graph->users, (index_vector){0});
    return graph->vertices.count - 1;
}

static void add_value(vertex *target, value_bounds more) {
    if (more.numbers.mask != target->value.numbers.mask)
        more = any_value(width_of(target));
    target->value = target->has_value ? value_bounds_join(&target->value, &more) : more;
    target->has_value = true;
}

static value_bounds between(uint64_t first, uint64_t last, value_type type) {
    return value_bounds_between(first, last, type_width(type));
}

/* Null is the handle 0. */
static value_bounds any_of_type(value_type type) {
    return type_has_default(type) ? any_value(type_width(type)) : between(1, UINT64_MAX, type);
}

static uint32_t vertex_of(tracer *state, definition source, unsigned width) {
    uint64_t key = (uint64_t)source.place << 32 | (uint64_t)source.variable << 3 |
                   source.kind << 1 | (width == 64);
    if (map_get(&state->places, key) == 0) {
        uint32_t added = add_vertex(state->graph, width);
        map_put(state->finder.memory, &state->places, key, added + 1);
        VECTOR_PUSH(state->finder.memory, &state->pending, (open_vertex){source, added});
    }
    return map_get(&state->places, key) - 1;
}

static void add_edge(value_graph *graph, uint32_t source, uint32_t user) {
    VECTOR_PUSH(graph->memory, &graph->users.items[source], user);
}

static void add_source(tracer *state, definition source, uint32_t user) {
    value_graph *graph = state->graph;
    state->finder.steps -= EDGE_STEPS;
    add_edge(graph, vertex_of(state, source, width_of(&graph->vertices.items[user])), user);
}

/* For an action that is neither a call nor an operation on integers. */
static value_bounds value_of_action(const action *step, uint32_t variable) {
    if (step->kind == ACTION_MATCH)
        return any_value(32);
    value_type type = step->types[variable - step->slot];
    if (step->kind == ACTION_DEFAULT || step->opcode == OP_REF_NULL)
        return type == TYPE_V128 ? any_value(64) : between(0, 0, type);
    if (step->kind != ACTION_COMPUTE)
        return any_of_type(type);
    if (step->opcode == OP_I32_CONST || step->opcode == OP_I64_CONST)
        return between(step->immediate.bits, step->immediate.bits, type);
    if (step->opcode >= OP_I32_LOAD8_S && step->opcode <= OP_I64_LOAD32_U) {
        uint64_t largest = term_mask(8U * wasm_opcode_describe(step->opcode)->access_size);
        return load_is_signed(step->opcode) ? between(~(largest / 2), largest / 2, type)
                                            : between(0, largest, type);
    }
    bool is_truth =
        step->opcode == OP_REF_IS_NULL || (step->opcode >= OP_I32_EQZ && step->opcode <= OP_F64_GE);
    return is_truth ? between(0, 1, type) : any_of_type(type);
}

static void trace_action(tracer *state, definition source, uint32_t target) {
    value_graph *graph = state->graph;
    const action *step = &state->finder.code->actions.items[source.place];
    bool computes = step->kind == ACTION_COMPUTE;
    integer_operation operation = integer_operation_of(step->opcode);
    if (step->kind == ACTION_EVENT && is_direct_call(step->opcode) && step->pushes == 1) {
        add_edge(graph, graph->first_ports[step->immediate.index + 1] - 1, target);
    } else if (computes && (step->opcode == OP_SELECT || step->opcode == OP_SELECT_TYPED)) {
        for (uint32_t side = 0; side < 2; side++)
            add_source(state, definition_before(&state->finder, step->slot + side, source.place),
                       target);
    } else if (computes && operation.kind != INTEGER_NONE &&
               !integer_is_comparison(operation.kind)) {
        for (uint32_t side = 0; side < 2; side++) {
            uint32_t variable = step->slot + (side < step->pops ? side : 0);
            uint32_t operand = vertex_of(
                state, definition_before(&state->finder, variable, source.place), operation.width);
            add_edge(graph, operand, target);
            graph->vertices.items[target].operands[side] = operand;
        }
        graph->vertices.items[target].opcode = step->opcode;
    } else {
        add_value(&graph->vertices.items[target], value_of_action(step, source.variable));
    }
}

static void trace_entry(const tracer *state, uint32_t variable, uint32_t target) {
    value_graph *graph = state->graph;
    uint32_t parameter = variable - VARIABLE_FIRST_LOCAL;
    vertex *subject = &graph->vertices.items[target];
    if (parameter < wasm_function_signature(graph->module, state->function).parameters.count)
        add_edge(graph, graph->first_ports[state->function] + parameter, target);
    else
        add_value(subject, any_value(width_of(subject)));
}

static void trace_pending(tracer *state) {
    while (state->pending.count > 0) {
        open_vertex next = VECTOR_POP(&state->pending);
        definition source = next.source;
        if (source.kind == DEFINED_BY_ACTION) {
            trace_action(state, source, next.vertex);
            continue;
        }
        if (source.place == 0)
            trace_entry(state, source.variable, next.vertex);
        const index_vector *ways = &state->finder.predecessors[source.place];
        for (uint32_t way = 0; source.kind == DEFINED_AT_BLOCK && way < ways->count; way++)
            add_source(state, definition_after(&state->finder, source.variable, ways->items[way]),
                       next.vertex);
    }
}

static void trace_ports(tracer *state) {
    const value_graph *graph = state->graph;
    const program *code = state->finder.code;
    for (uint32_t position = 0; position < code->actions.count; position++) {
        const action *step = &code->actions.items[position];
        bool passes = step->kind == ACTION_EVENT && is_direct_call(step->opcode) &&
                      !graph->is_open[step->immediate.index];
        if (!passes && (step->kind != ACTION_RETURN || step->pops != 1))
            continue;
        uint32_t first = passes ? graph->first_ports[step->immediate.index]
                                : graph->first_ports[state->function + 1] - 1;
        for (uint32_t index = 0; index < step->pops; index++)
            add_source(state, definition_before(&state->finder, step->slot + index, position),
                       first + index);
    }
    trace_pending(state);
}

/* The callees that come later still have all that they write for what they change. */
static void find_changed_globals(tracer *state) {
    const wasm_module *module = state->graph->module;
    call_summary *summaries = state->graph->summaries;
    const program *code = state->finder.code;
    uint64_t changed = 0;
    uint32_t first_set = WASM_NO_INDEX;
    for (uint32_t position = 0; position < code->actions.count; position++) {
        const action *step = &code->actions.items[position];
        changed |= action_changed_globals(code, step, summaries);
        if (step->kind == ACTION_WRITE && step->opcode == OP_GLOBAL_SET &&
            first_set == WASM_NO_INDEX)
            first_set = step->immediate.index;
    }
    if (first_set < LAST_GLOBAL_BIT && !module->globals.items[first_set].imported &&
        type_is_integer(module->globals.items[first_set].type) &&
        always_restores_global(&state->finder, first_set, summaries))
        changed &= ~global_bit(first_set);
    summaries[state->function].changed_globals &= changed;
}

static uint32_t find_returned(tracer *state) {
    wasm_signature signature = wasm_function_signature(state->graph->module, state->function);
    if (signature.results.count != 1 || !type_is_integer(signature.results.items[0]))
        return 0;
    uint32_t parameter = always_returned_variable(&state->finder) - VARIABLE_FIRST_LOCAL;
    return parameter < signature.parameters.count &&
                   signature.parameters.items[parameter] == signature.results.items[0]
               ? parameter + 1
               : 0;
}

static void trace_function(value_graph *graph, uint32_t function, arena *scratch) {
    function_source source = {graph->module, function,
                              graph->module->functions.items[function].body};
    const program *code = program_lower(scratch, source, (lowering_options){.exceptions = true});
    tracer state = {graph, function, .finder = definitions_open(scratch, code)};
    find_changed_globals(&state);
    if (graph->summaries[function].may_return)
        graph->summaries[function].returned = find_returned(&state);
    trace_ports(&state);
}

/* A function that nothing calls is taken as it stands, for any arguments. */
static void add_ports(value_graph *graph, const digraph *callees) {
    const wasm_module *module = graph->module;
    digraph callers = digraph_reversed(graph->memory, callees);
    for (uint32_t index = 0; index < module->functions.count; index++) {
        const wasm_function *function = &module->functions.items[index];
        wasm_signature signature = wasm_function_signature(module, index);
        graph->is_open[index] = function->imported || function->exported || function->referenced ||
                                index == module->start || callers.items[index].count == 0;
        for (uint32_t place = 0; place <= signature.parameters.count; place++) {
            bool is_result = place == signature.parameters.count;
            value_type type = !is_result                     ? signature.parameters.items[place]
                              : signature.results.count == 1 ? signature.results.items[0]
                                                             : TYPE_I32;
            uint32_t port = add_vertex(graph, type_width(type));
            if (is_result ? function->imported : graph->is_open[index])
                add_value(&graph->vertices.items[port], any_of_type(type));
        }
        graph->first_ports[index + 1] = graph->vertices.count;
    }
}

/* Returns false if an operand has no value yet. */
static bool compute(const value_graph *graph, const vertex *user, arena *scratch,
                    value_bounds *result) {
    const vertex *first = &graph->vertices.items[user->operands[0]];
    const vertex *second = &graph->vertices.items[user->operands[1]];
    if (!first->has_value || !second->has_value)
        return false;
    integer_operation operation = integer_operation_of(user->opcode);
    *result = any_value(operation.result_width);
    if ((operation.kind == INTEGER_ADD || operation.kind == INTEGER_SUB) &&
        (is_any_value(&first->value) || is_any_value(&second->value)))
        return true;
    arena_mark mark = arena_position(scratch);
    *result = value_bounds_compute(&(path_index){.terms = term_table_create(scratch)}, user->opcode,
                                   &first->value,
                                   integer_is_unary(operation.kind) ? NULL : &second->value);
    arena_rewind(scratch, mark);
    return true;
}

static bool covers(const value_bounds *outer, const value_bounds *inner) {
    return arc_includes(outer->numbers, inner->numbers) && (outer->zeros & ~inner->zeros) == 0 &&
           (outer->ones & ~inner->ones) == 0;
}

/* Returns whether the user has grown. */
static bool flow_into(const value_graph *graph, const vertex *source, vertex *user,
                      arena *scratch) {
    value_bounds more = source->value;
    if (user->opcode != 0 ? !compute(graph, user, scratch, &more) : !source->has_value)
        return false;
    vertex before = *user;
    add_value(user, more);
    if (before.has_value && covers(&before.value, &user->value))
        return false;
    if (user->growths < (user->opcode != 0 ? OPERATION_PATIENCE : UNION_PATIENCE)) {
        user->growths += user->has_had_turn;
        return true;
    }
    uint64_t open = ~(user->value.zeros | user->value.ones), low = (open & -open) - 1;
    user->value = (value_bounds){arc_everything(user->value.numbers.mask), user->value.zeros & low,
                                 user->value.ones & low};
    return true;
}

static void let_values_flow(value_graph *graph, arena *scratch) {
    vertex *vertices = graph->vertices.items;
    index_vector order =
        find_components(graph->memory, graph->users.items, graph->users.count).order;
    index_vector pending = {0};
    while (order.count > 0 || pending.count > 0) {
        uint32_t source = pending.count > 0 ? VECTOR_POP(&pending) : VECTOR_POP(&order);
        vertices[source].has_had_turn = true;
        for (uint32_t index = 0; index < graph->users.items[source].count; index++) {
            uint32_t user = graph->users.items[source].items[index];
            if (flow_into(graph, &vertices[source], &vertices[user], scratch) &&
                vertices[user].has_had_turn)
                VECTOR_PUSH(graph->memory, &pending, user);
        }
    }
}

/* Returns whether that says anything. Of a reference it says no more than whether it is null. */
static bool read_port(const vertex *port, value_type type, value_bounds *bounds) {
    *bounds = any_value(width_of(port));
    if (port->has_value && type_is_integer(type))
        *bounds = port->value;
    else if (port->has_value && type_is_reference(type) && !arc_has(port->value.numbers, 0))
        *bounds = between(1, UINT64_MAX, type);
    else if (port->has_value && type_is_reference(type) && port->value.numbers.span == 0)
        *bounds = between(0, 0, type);
    return !is_any_value(bounds);
}

static void read_summary(const value_graph *graph, uint32_t function, arena *kept) {
    wasm_signature signature = wasm_function_signature(graph->module, function);
    const vertex *ports = &graph->vertices.items[graph->first_ports[function]];
    uint32_t count = signature.parameters.count;
    value_bounds *bounds = ARENA_ARRAY(kept, value_bounds, count + 1);
    for (uint32_t index = 0; !graph->is_open[function] && index < count; index++)
        if (read_port(&ports[index], signature.parameters.items[index], &bounds[index]))
            graph->summaries[function].arguments = bounds;
    if (signature.results.count == 1 &&
        read_port(&ports[count], signature.results.items[0], &bounds[count]))
        graph->summaries[function].result = &bounds[count];
}

typedef struct {
    arena *kept;
    value_graph graph;
} summarizer;

static void summarize(void *data, arena *scratch) {
    summarizer *state = data;
    value_graph *graph = &state->graph;
    uint32_t count = graph->module->functions.count;
    graph->memory = scratch;
    graph->first_ports = ARENA_ARRAY(scratch, uint32_t, (size_t)count + 1);
    graph->is_open = ARENA_ARRAY(scratch, bool, count);
    digraph callees = list_direct_calls(scratch, graph->module);
    add_ports(graph, &callees);
    index_vector order = find_components(scratch, callees.items, count).order;
    arena_mark mark = arena_position(state->kept);
    for (uint32_t place = 0; place < count; place++) {
        if (!graph->module->functions.items[order.items[place]].imported)
            trace_function(graph, order.items[place], state->kept);
        arena_rewind(state->kept, mark);
    }
    let_values_flow(graph, state->kept);
    for (uint32_t function = 0; function < count; function++)
        read_summary(graph, function, state->kept);
}

void summarize_values(arena *memory, const wasm_module *module, call_summary *summaries) {
    attempt_with_scratch(memory, summarize,
                         &(summarizer){memory, {.module = module, .summaries = summaries}});
}
