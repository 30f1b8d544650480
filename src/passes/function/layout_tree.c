/* A loop here is the blocks that can reach one of its back edges, not the span that it has in the
 * layout. Inner loops are found first, and each then counts as one block of the loop around it. */
#include "passes/function/layout_tree.h"

typedef struct {
    const graph *function;
    const control_flow *flow;
    block_id *absorbed_by; /* leads to the header of the outermost loop found so far, or 0 */
    block_id *enclosing;   /* the innermost loop's header, other than the block itself */
    block_id *parents;
    index_vector members;
} loop_finder;

static block_id representative(loop_finder *state, block_id block) {
    block_id *links = state->absorbed_by;
    for (; links[block] != 0; block = links[block])
        if (links[links[block]] != 0)
            links[block] = links[links[block]];
    return block;
}

static void add_sources(loop_finder *state, block_id header, block_id block) {
    const index_vector *sources = &block_at(state->function, block)->predecessors;
    for (uint32_t slot = 0; slot < sources->count; slot++) {
        block_id member = representative(state, sources->items[slot]);
        if (member == header || state->enclosing[member] != 0 ||
            !flow_dominates(state->flow, header, member))
            continue;
        state->enclosing[member] = header;
        VECTOR_PUSH(state->function->scratch, &state->members, member);
    }
}

static void absorb_loop(loop_finder *state, block_id header) {
    index_vector *members = &state->members;
    members->count = 0;
    add_sources(state, header, header);
    for (uint32_t index = 0; index < members->count; index++) {
        block_id member = members->items[index];
        add_sources(state, header, member);
        state->parents[member] = representative(state, state->flow->blocks[member].dominator);
    }
    for (uint32_t index = 0; index < members->count; index++)
        state->absorbed_by[members->items[index]] = header;
}

layout_place *layout_tree(const graph *function, const control_flow *flow, bool separates_exits) {
    uint32_t count = function->blocks.count;
    loop_finder state = {.function = function,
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
