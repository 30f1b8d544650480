/* The standard form of a problem. Operands that may be exchanged are ordered by a hash of their
 * shape, which does not depend on how the nodes were numbered, and the nodes are then numbered as a
 * walk from the goals meets them. */
#include "synth/builder.h"

typedef struct {
    const synth_problem *original;
    uint64_t *shapes;
    synth_id *copies;
    index_vector origins;
    index_vector pending;
    synth_builder builder;
} canonicalizer;

static uint64_t shape_of(const synth_node *node, const uint64_t *shapes) {
    uint64_t shape = hash_mix(hash_mix(node->opcode, node->bits), node->known + node->access);
    for (uint32_t position = 0; position < 3; position++)
        shape = hash_mix(shape, shapes[node->operands[position]]);
    /* Constants come last. */
    return synth_is_constant(node) ? shape | (uint64_t)1 << 63 : shape >> 1;
}

static synth_node oriented(synth_node node, const uint64_t *shapes) {
    if (node.opcode == SYNTH_INPUT || node.operands[1] == 0)
        return node;
    uint16_t swapped = wasm_opcode_describe(node.opcode)->swapped;
    if (swapped != 0 && shapes[node.operands[0]] > shapes[node.operands[1]]) {
        synth_id first = node.operands[0];
        node.opcode = swapped;
        node.operands[0] = node.operands[1];
        node.operands[1] = first;
    }
    return node;
}

static synth_id add_copy(canonicalizer *state, synth_id origin, synth_node node) {
    synth_builder *builder = &state->builder;
    for (uint32_t position = 0; position < 3; position++)
        node.operands[position] = state->copies[node.operands[position]];
    synth_id copy = node.opcode == SYNTH_INPUT
                        ? synth_add_input(builder->memory, &builder->problem, node.width,
                                          node.known, node.bits, node.access)
                        : builder_intern(builder, node);
    if (copy == state->origins.count) {
        VECTOR_PUSH(builder->memory, &state->origins, origin);
    } else if (builder_node(builder, copy)->access == SYNTH_HIDDEN) {
        builder_node(builder, copy)->access = node.access;
        state->origins.items[copy] = origin;
    }
    return copy;
}

static synth_id copy_tree(canonicalizer *state, synth_id root) {
    arena *memory = state->builder.memory;
    if (root != 0 && state->copies[root] == 0)
        VECTOR_PUSH(memory, &state->pending, root);
    while (state->pending.count > 0) {
        synth_id next = VECTOR_LAST(&state->pending);
        synth_node node = oriented(state->original->nodes.items[next], state->shapes);
        synth_id missing = 0;
        for (uint32_t position = 0; position < 3 && missing == 0; position++)
            if (state->copies[node.operands[position]] == 0)
                missing = node.operands[position];
        if (missing != 0)
            VECTOR_PUSH(memory, &state->pending, missing);
        else
            state->copies[VECTOR_POP(&state->pending)] = add_copy(state, next, node);
    }
    return state->copies[root];
}

synth_problem synth_canonicalize(arena *memory, const synth_problem *problem, synth_id **origins) {
    uint32_t count = problem->nodes.count;
    canonicalizer state = {.original = problem,
                           .shapes = ARENA_ARRAY(memory, uint64_t, count),
                           .copies = ARENA_ARRAY(memory, synth_id, count),
                           .builder = builder_start(memory)};
    VECTOR_PUSH(memory, &state.origins, 0);
    for (synth_id node = 1; node < count; node++) {
        synth_node turned = oriented(problem->nodes.items[node], state.shapes);
        state.shapes[node] = shape_of(&turned, state.shapes);
    }
    synth_problem standard = *problem;
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        standard.goals[goal].node = copy_tree(&state, problem->goals[goal].node);
    standard.trap = copy_tree(&state, problem->trap);
    standard.conditions = (index_vector){0};
    for (uint32_t index = 0; index < problem->conditions.count; index++)
        VECTOR_PUSH(memory, &standard.conditions,
                    copy_tree(&state, problem->conditions.items[index]));
    for (synth_id node = 1; node < count; node++)
        if (problem->nodes.items[node].access != SYNTH_HIDDEN &&
            problem->nodes.items[node].opcode != SYNTH_INPUT)
            copy_tree(&state, node);
    standard.nodes = state.builder.problem.nodes;
    *origins = state.origins.items;
    return standard;
}
