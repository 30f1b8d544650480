/* A loop here is the blocks that can reach one of its back edges, not the span that it has in the
 * layout. Inner loops are found first, and each then counts as one block of the loop around it. */
#include "passes/function/layout_tree.h"

typedef struct {
    const graph *function;
    const control_flow *flow;
    block_id header;       /* of the loop that is being absorbed */
    block_id *absorbed_by; /* leads to the header of the outermost loop found so far, or 0 */
    block_id *enclosing;   /* the innermost loop's header, other than the block itself */
    block_id *parents;
    index_vector members;
} loop_forest;

static block_id representative(loop_forest *state, block_id block) {
    block_id *links = state->absorbed_by;
    for (; links[block] != 0; block = links[block])
        if (links[links[block]] != 0)
            links[block] = links[links[block]];
    return block;
}

static block_id add_member(void *context, block_id block) {
    loop_forest *state = context;
    block_id member = representative(state, block);
    if (state->enclosing[member] != 0)
        return 0;
    state->enclosing[member] = state->header;
    state->parents[member] = representative(state, state->flow->blocks[member].dominator);
    VECTOR_PUSH(state->function->scratch, &state->members, member);
    return member;
}

static void absorb_loop(loop_forest *state, block_id header) {
    const index_vector *sources = &block_at(state->function, header)->predecessors;
    state->header = header;
    flow_walk_back(state->function, state->flow, header, sources, add_member, state);
    while (state->members.count > 0)
        state->absorbed_by[VECTOR_POP(&state->members)] = header;
}

layout_place *layout_tree(const graph *function, const control_flow *flow, bool separates_exits) {
    uint32_t count = function->blocks.count;
    loop_forest state = {.function = function,
                         .flow = flow,
                         .absorbed_by = ARENA_ARRAY(function->scratch, block_id, count),
                         .enclosing = ARENA_ARRAY(function->scratch, block_id, count),
                         .parents = ARENA_ARRAY(function->scratch, block_id, count)};
    layout_place *places = ARENA_ARRAY(function->scratch, layout_place, count);
    for (uint32_t position = flow->count; separates_exits && position-- > 0;)
        if (flow->blocks[flow->order[position]].loop_end != 0)
            absorb_loop(&state, flow->order[position]);
    for (uint32_t position = 1; position < flow->count; position++) {
        block_id block = flow->order[position];
        if (state.enclosing[block] == 0)
            state.parents[block] = representative(&state, flow->blocks[block].dominator);
        block_id parent = state.parents[block];
        places[block].is_exit = separates_exits && flow->blocks[parent].loop_end != 0 &&
                                state.enclosing[block] != parent;
    }
    for (unsigned exits = 2; exits-- > 0;) {
        for (uint32_t position = flow->count; position-- > 1;) {
            block_id block = flow->order[position];
            if (places[block].is_exit != (exits != 0))
                continue;
            places[block].next_sibling = places[state.parents[block]].first_child;
            places[state.parents[block]].first_child = block;
        }
    }
    return places;
}
