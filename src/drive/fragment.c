/* Copies an area or a call out of its function. Each place that the area jumps to becomes one block
 * of the copy, which gathers what the target's phis would receive and returns it. */
#include "drive/fragment.h"

#include "drive/splice.h"
#include "graph/tidy.h"

enum { MAXIMUM_INLINED_CALLS = 4 };

graph *fragment_new_graph(const graph *function) {
    graph *code = graph_create(function->memory, function->scratch, function->module,
                               function->function_index);
    fragment_new_block(code);
    return code;
}

block_id fragment_new_block(graph *code) {
    block_id block = graph_new_block(code, 0);
    graph_lay_out_after(code, block, 0);
    return block;
}

node_id fragment_append(graph *code, block_id block, uint32_t opcode, value_type type,
                        uint32_t operand_count, const node_id *operands) {
    node_id node = graph_new_node(code, opcode, type, operand_count, operands);
    graph_place_last(code, node, block);
    return node;
}

node_id fragment_new_parameter(graph *code, uint32_t input, value_type type) {
    node_id parameter = fragment_append(code, code->entry, NODE_PARAMETER, type, 0, NULL);
    node_at(code, parameter)->immediate.index = input;
    graph_place_before(code, parameter, block_at(code, code->entry)->first);
    return parameter;
}

void fragment_jump(graph *code, block_id source, block_id target) {
    fragment_append(code, source, OP_BR, TYPE_NONE, 0, NULL);
    graph_add_edge(code, source, target);
}

void fragment_leave(graph *code, block_id block, uint32_t exit, const index_vector *values) {
    node_id leave =
        fragment_append(code, block, OP_RETURN, TYPE_NONE, values->count, values->items);
    node_at(code, leave)->immediate.index = exit;
}

node_id fragment_copy_node(graph *code, block_id block, const graph_node *original) {
    if (node_is_constant(original))
        return graph_intern_constant(code, original->opcode, original->type, original->immediate);
    node_id copy = fragment_append(code, block, original->opcode, original->type, 0, NULL);
    graph_node *node = node_at(code, copy);
    node->immediate = original->immediate;
    node->offset = original->offset;
    node->home = original->home;
    return copy;
}

uint32_t fragment_input_of(const fragment *part, node_id node) {
    uint32_t input = 0;
    while (part->inputs.items[input] != node)
        input++;
    return input;
}

uint32_t fragment_back_exit(const fragment *trip) {
    uint32_t exit = 0;
    while (trip->exits.items[exit].target != trip->area.head)
        exit++;
    return exit;
}

bool fragment_input_varies(const graph *function, const fragment *part, uint32_t input) {
    const graph_node *node = node_at(function, part->inputs.items[input]);
    return part->call == 0 && part->area.entry != ENTER_BRANCH && node->opcode == NODE_PHI &&
           node->block == part->area.head;
}

typedef struct {
    const graph *function;
    const control_flow *flow;
    fragment *part;
    index_map inside;     /* from the area's nodes to their copies */
    index_map parameters; /* from the inputs to theirs */
    index_map blocks;     /* from the area's blocks to their copies */
    index_map exits;      /* from the targets to the blocks that leave for them */
    index_vector origins; /* by block of the body: the block that it copies */
} area_copier;

static node_id parameter_for(area_copier *state, node_id value) {
    const graph *function = state->function;
    fragment *part = state->part;
    if (map_get(&state->parameters, value) == 0) {
        node_id parameter =
            fragment_new_parameter(part->body, part->inputs.count, node_at(function, value)->type);
        VECTOR_PUSH(function->scratch, &part->inputs, value);
        map_put(function->scratch, &state->parameters, value, parameter);
    }
    return map_get(&state->parameters, value);
}

static node_id copy_of(area_copier *state, node_id value) {
    const graph_node *node = node_at(state->function, value);
    if (node_is_constant(node))
        return fragment_copy_node(state->part->body, 0, node);
    node_id copy = map_get(&state->inside, value);
    return copy != 0 ? copy : parameter_for(state, value);
}

static void copy_blocks(area_copier *state) {
    const graph *function = state->function;
    const drive_area *area = &state->part->area;
    graph *body = state->part->body;
    while (state->origins.count < body->blocks.count)
        VECTOR_PUSH(function->scratch, &state->origins, 0);
    for (uint32_t place = 0; place < area->blocks.count; place++) {
        block_id block = area->blocks.items[place];
        block_id copy = fragment_new_block(body);
        map_put(function->scratch, &state->blocks, block, copy);
        VECTOR_PUSH(function->scratch, &state->origins, block);
        for (node_id node = area_first_node(function, area, block); node != 0;
             node = node_at(function, node)->next)
            map_put(function->scratch, &state->inside, node,
                    fragment_copy_node(body, copy, node_at(function, node)));
    }
}

static block_id exit_block(area_copier *state, block_id target) {
    arena *scratch = state->function->scratch;
    if (map_get(&state->exits, target) == 0) {
        map_put(scratch, &state->exits, target, fragment_new_block(state->part->body));
        VECTOR_PUSH(scratch, &state->part->exits, (fragment_exit){.target = target});
    }
    return map_get(&state->exits, target);
}

static void copy_edges(area_copier *state, block_id block) {
    const graph_block *source = block_at(state->function, block);
    graph *body = state->part->body;
    block_id copy = map_get(&state->blocks, block);
    if (graph_terminator(body, copy)->opcode == OP_RETURN) {
        graph_terminator(body, copy)->opcode = OP_BR;
        graph_add_edge(body, copy, exit_block(state, 0));
    }
    for (uint32_t index = 0; index < source->successors.count; index++) {
        block_id target = source->successors.items[index];
        graph_add_edge(body, copy,
                       area_is_exit(&state->part->area, target) ? exit_block(state, target)
                                                                : map_get(&state->blocks, target));
    }
    for (uint32_t index = 0; index < source->cases.count; index++)
        VECTOR_PUSH(body->memory, &block_at(body, copy)->cases, source->cases.items[index]);
}

/* Gives `copy` what `phi` receives on each edge into the copy's block. */
static void fill_phi(area_copier *state, node_id copy, node_id phi) {
    const graph *function = state->function;
    graph *body = state->part->body;
    const index_vector *sources = &block_at(body, node_at(body, copy)->block)->predecessors;
    for (uint32_t index = 0; index < sources->count; index++) {
        block_id source = state->origins.items[sources->items[index]];
        if (source == 0) {
            graph_add_operand(body, copy, parameter_for(state, phi));
            continue;
        }
        uint32_t slot = graph_predecessor_index(function, node_at(function, phi)->block, source);
        graph_add_operand(body, copy, copy_of(state, graph_operand(function, phi, slot)));
    }
}

/* Whether a use is outside the area, and not by a phi on an edge that starts in it. */
static bool is_distant_use(const area_copier *state, node_id value, node_id user) {
    const graph *function = state->function;
    const graph_node *node = node_at(function, user);
    if (map_get(&state->inside, user) != 0)
        return false;
    if (node->opcode != NODE_PHI)
        return true;
    for (uint32_t position = 0; position < node->operand_count; position++)
        if (graph_operand(function, user, position) == value &&
            !area_holds(&state->part->area, graph_predecessor(function, node->block, position)))
            return true;
    return false;
}

static void copy_operands(area_copier *state, const use_lists *uses, node_id node) {
    const graph *function = state->function;
    const graph_node *original = node_at(function, node);
    node_id copy = map_get(&state->inside, node);
    if (original->opcode == NODE_PHI)
        fill_phi(state, copy, node);
    else if (original->opcode != OP_RETURN)
        for (uint32_t position = 0; position < original->operand_count; position++)
            graph_add_operand(state->part->body, copy,
                              copy_of(state, graph_operand(function, node, position)));
    for (uint32_t use = uses->start[node]; use < uses->start[node + 1]; use++)
        if (is_distant_use(state, node, uses->users[use])) {
            VECTOR_PUSH(function->scratch, &state->part->escaping, node);
            break;
        }
}

static index_vector gather_results(area_copier *state, block_id block) {
    const graph *function = state->function;
    graph *body = state->part->body;
    const index_vector *sources = &block_at(body, block)->predecessors;
    index_vector results = {0};
    for (uint32_t position = 0; position < function->signature.results.count; position++) {
        node_id phi = graph_new_phi(body, block, function->signature.results.items[position]);
        for (uint32_t index = 0; index < sources->count; index++) {
            node_id leave = block_at(function, state->origins.items[sources->items[index]])->last;
            graph_add_operand(body, phi, copy_of(state, graph_operand(function, leave, position)));
        }
        VECTOR_PUSH(function->scratch, &results, phi);
    }
    return results;
}

/* A value can be live at the target only if its definition strictly dominates it. */
static index_vector gather_values(area_copier *state, fragment_exit *exit, block_id block) {
    const graph *function = state->function;
    index_vector carried = {0};
    FOR_EACH_PHI (function, exit->target, phi) {
        node_id copy = fragment_copy_node(state->part->body, block, node_at(function, phi));
        fill_phi(state, copy, phi);
        VECTOR_PUSH(function->scratch, &exit->values, phi);
        VECTOR_PUSH(function->scratch, &carried, copy);
    }
    for (uint32_t index = 0; index < state->part->escaping.count; index++) {
        node_id value = state->part->escaping.items[index];
        block_id home = node_at(function, value)->block;
        if (home == exit->target || !flow_dominates(state->flow, home, exit->target))
            continue;
        VECTOR_PUSH(function->scratch, &exit->values, value);
        VECTOR_PUSH(function->scratch, &carried, copy_of(state, value));
    }
    return carried;
}

fragment fragment_of_area(const graph *function, const control_flow *flow, const use_lists *uses,
                          const drive_area *area) {
    fragment part = {.area = *area, .body = fragment_new_graph(function)};
    area_copier state = {.function = function, .flow = flow, .part = &part};
    copy_blocks(&state);
    fragment_jump(part.body, part.body->entry, map_get(&state.blocks, area->head));
    for (uint32_t place = 0; place < area->blocks.count; place++)
        copy_edges(&state, area->blocks.items[place]);
    for (uint32_t place = 0; place < area->blocks.count; place++)
        for (node_id node = area_first_node(function, area, area->blocks.items[place]); node != 0;
             node = node_at(function, node)->next)
            copy_operands(&state, uses, node);
    for (uint32_t number = 0; number < part.exits.count; number++) {
        fragment_exit *exit = &part.exits.items[number];
        block_id block = map_get(&state.exits, exit->target);
        index_vector values =
            exit->target == 0 ? gather_results(&state, block) : gather_values(&state, exit, block);
        fragment_leave(part.body, block, number, &values);
    }
    return part;
}

fragment fragment_of_call(const graph *function, node_id call) {
    const graph_node *original = node_at(function, call);
    fragment part = {.area.head = original->block, .call = call};
    graph *body = part.body = fragment_new_graph(function);
    area_copier state = {.function = function, .part = &part};
    node_id copy = fragment_copy_node(body, body->entry, original);
    for (uint32_t position = 0; position < original->operand_count; position++)
        graph_add_operand(body, copy, copy_of(&state, graph_operand(function, call, position)));
    fragment_exit exit = {.values = splice_call_results(function, call)};
    index_vector results = {0};
    for (uint32_t index = 0; index < exit.values.count; index++) {
        node_id result = copy;
        if (original->type == TYPE_TUPLE) {
            result =
                fragment_copy_node(body, body->entry, node_at(function, exit.values.items[index]));
            graph_add_operand(body, result, copy);
        }
        VECTOR_PUSH(function->scratch, &results, result);
    }
    VECTOR_PUSH(function->scratch, &part.exits, exit);
    fragment_leave(body, body->entry, 0, &results);
    return part;
}

/* A tail call would return from the wrong function. */
static bool can_inline(const graph *callee) {
    FOR_EACH_BLOCK (callee, block) {
        uint32_t opcode = graph_terminator(callee, block)->opcode;
        if (block_at(callee, block)->successors.count == 0 && opcode != OP_RETURN &&
            opcode != OP_UNREACHABLE)
            return false;
    }
    return true;
}

bool fragment_inline_calls(fragment *part, drive_tools *tools, uint32_t byte_limit) {
    graph *body = part->body;
    uint32_t inlined = 0;
    for (node_id call = 1, count = body->nodes.count;
         call < count && inlined < MAXIMUM_INLINED_CALLS; call++) {
        const graph *callee = drive_callee(tools, body, call, byte_limit);
        if (callee == NULL || !can_inline(callee))
            continue;
        splice_call(body, call, callee, node_at(body, call)->operands);
        inlined++;
    }
    if (inlined == 0)
        return false;
    graph_tidy(body);
    for (block_id block = 1; block < body->blocks.count; block++)
        if (!block_at(body, block)->removed && graph_terminator(body, block)->opcode == OP_RETURN)
            graph_lay_out_after(body, block, 0);
    return true;
}
