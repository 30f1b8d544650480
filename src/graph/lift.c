/* Lifting runs a body's operand stack symbolically: each instruction becomes a node whose operands
 * are the nodes on the stack. The validator supplies the types, so an instruction that no pass
 * knows is lifted like any other and is described only by its effects. */
#include "graph/lift.h"

#include "graph/lifter.h"
#include "graph/tidy.h"

void lifter_push(lifter *state, node_id value) {
    VECTOR_PUSH(state->function->scratch, &state->stack, value);
}

node_id lifter_append(lifter *state, uint32_t opcode, value_type type, uint32_t operand_count) {
    state->stack.count -= operand_count;
    node_id node = graph_new_node(state->function, opcode, type, operand_count,
                                  state->stack.items + state->stack.count);
    node_at(state->function, node)->offset = state->offset;
    graph_place_last(state->function, node, state->block);
    return node;
}

/* The validator knows that ref.func and a caught exception are not null, and more. A module without
 * typed references could not declare a local of such a type. */
static value_type declarable(const graph *function, value_type type) {
    if (!type_is_reference(type) || (function->module->features & FEATURE_GC) != 0)
        return type;
    return (type & TYPE_INDEXED) != 0 ? TYPE_FUNCREF : type | TYPE_NULLABLE;
}

node_id lifter_compute(lifter *state, uint32_t opcode, uint32_t operand_count, type_list results) {
    graph *function = state->function;
    value_type type = results.count == 0   ? TYPE_NONE
                      : results.count == 1 ? declarable(function, results.items[0])
                                           : TYPE_TUPLE;
    node_id node = lifter_append(state, opcode, type, operand_count);
    if (results.count == 1)
        lifter_push(state, node);
    for (uint32_t index = 0; type == TYPE_TUPLE && index < results.count; index++) {
        lifter_push(state, node);
        node_id part =
            lifter_append(state, NODE_PROJECT, declarable(function, results.items[index]), 1);
        node_at(function, part)->immediate.index = index;
        lifter_push(state, part);
    }
    return node;
}

static void lift_local_get(lifter *state, uint32_t local) {
    variable *source = &state->variables.items[local];
    if (!state->pinned[local]) {
        lifter_push(state, variable_read(state->function, source, state->block));
        return;
    }
    node_id read = lifter_compute(state, OP_LOCAL_GET, 0, (type_list){&source->type, 1});
    node_at(state->function, read)->immediate.index = local;
}

static void lift_local_set(lifter *state, uint32_t local) {
    if (state->pinned[local]) {
        node_at(state->function, lifter_append(state, OP_LOCAL_SET, TYPE_NONE, 1))
            ->immediate.index = local;
        return;
    }
    node_id value = VECTOR_POP(&state->stack);
    graph_node *node = node_at(state->function, value);
    /* What is read from another local keeps that home; a block's result has none yet. */
    bool is_result = node->opcode == NODE_REMOVED && node->immediate.index == 1;
    if (node->home == 0 && (node->block != 0 || is_result))
        node->home = local + 1;
    variable_write(state->function, &state->variables.items[local], state->block, value);
}

static void lift_operation(lifter *state, const wasm_step *step) {
    const wasm_instruction *instruction = &step->instruction;
    graph_node shape = {.opcode = (uint16_t)instruction->opcode};
    if (node_is_constant(&shape)) {
        lifter_push(state, graph_intern_constant(state->function, instruction->opcode,
                                                 step->pushed.items[0], instruction->immediate));
        return;
    }
    node_id node = lifter_compute(state, instruction->opcode, step->pop_count, step->pushed);
    node_at(state->function, node)->immediate = instruction->immediate;
}

static void lift_instruction(lifter *state, const wasm_step *step) {
    state->offset = step->instruction.offset;
    if (lifter_control(state, step) || state->block == 0)
        return;
    uint32_t index = step->instruction.immediate.index;
    switch (step->instruction.opcode) {
    case OP_NOP:
        break;
    case OP_DROP:
        state->stack.count--;
        break;
    case OP_LOCAL_GET:
        lift_local_get(state, index);
        break;
    case OP_LOCAL_TEE:
        lifter_push(state, VECTOR_LAST(&state->stack));
        lift_local_set(state, index);
        break;
    case OP_LOCAL_SET:
        lift_local_set(state, index);
        break;
    default:
        lift_operation(state, step);
    }
}

static void declare_parameters(lifter *state) {
    graph *function = state->function;
    for (uint32_t local = 0; local < function->signature.parameters.count; local++) {
        if (state->pinned[local])
            continue;
        variable *target = &state->variables.items[local];
        node_id parameter = lifter_append(state, NODE_PARAMETER, target->type, 0);
        node_at(function, parameter)->immediate.index = local;
        node_at(function, parameter)->home = local + 1;
        variable_write(function, target, state->block, parameter);
    }
}

static resolution lift_body(graph *function, wasm_walker *walker, bool *pinned) {
    type_list locals = wasm_walker_locals(walker);
    function->local_types =
        (type_list){arena_copy(function->memory, locals.items, locals.count * sizeof(value_type)),
                    locals.count};
    lifter state = {.function = function, .pinned = pinned};
    VECTOR_RESERVE(function->scratch, &state.stack, 16);
    for (uint32_t local = 0; local < locals.count; local++)
        VECTOR_PUSH(function->scratch, &state.variables, (variable){.type = locals.items[local]});
    lifter_open_function(&state);
    declare_parameters(&state);
    for (wasm_step step; wasm_walk_next(walker, &step);)
        lift_instruction(&state, &step);
    return variables_resolve(function, &state.variables, pinned);
}

typedef struct {
    arena *memory, *scratch;
    const wasm_module *module;
    uint32_t function_index;
    byte_span body;
    uint32_t offset;
    index_vector pinned; /* from the start */
    bool may_pin_for_budget;
} lift_request;

static graph *lift(lift_request request) {
    arena *scratch = request.scratch;
    arena_mark memory_mark = arena_position(request.memory), scratch_mark = arena_position(scratch);
    bool *pinned = NULL;
    for (bool is_first = true;; is_first = false) {
        graph *function =
            graph_create(request.memory, scratch, request.module, request.function_index);
        wasm_walker *walker = wasm_walk_body(scratch, request.module, request.function_index,
                                             request.body, request.offset);
        if (is_first)
            pinned = ARENA_ARRAY(scratch, bool, wasm_walker_locals(walker).count);
        while (request.pinned.count != 0)
            pinned[VECTOR_POP(&request.pinned)] = true;
        resolution outcome = lift_body(function, walker, pinned);
        if (outcome == RESOLVED) {
            arena_rewind(scratch, scratch_mark);
            return function;
        }
        if (outcome == UNRESOLVED_IN_BUDGET && !(is_first && request.may_pin_for_budget))
            arena_fail(scratch, FAILURE_BUDGET, FAILURE_NO_OFFSET,
                       "too many values meet on too many edges");
        if (!is_first)
            arena_fail(scratch, FAILURE_INTERNAL, request.offset,
                       "a handler reads a value that has no local");
        arena_rewind(request.memory, memory_mark);
    }
}

graph *graph_lift(arena *memory, arena *scratch, const wasm_module *module, uint32_t function_index,
                  byte_span body, uint32_t offset) {
    graph *function =
        lift((lift_request){memory, scratch, module, function_index, body, offset, {0}, true});
    graph_tidy(function);
    return function;
}

graph *graph_lift_verbatim(arena *memory, arena *scratch, const wasm_module *module,
                           uint32_t function_index, byte_span body, index_vector pinned) {
    return lift((lift_request){memory, scratch, module, function_index, body, 0, pinned, false});
}
