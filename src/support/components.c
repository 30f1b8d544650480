/* Tarjan's algorithm, with a stack of its own since a path can be as long as the graph. */
#include "support/components.h"

typedef struct {
    uint32_t next_edge;
    uint32_t number, lowest; /* in the order of the search, from 1 */
    bool is_placed;
} search_node;

typedef struct {
    arena *memory;
    search_node *nodes;
    index_vector path, unplaced;
    uint32_t visited, component_count;
    component_list found;
} search;

static void enter(search *state, uint32_t node) {
    state->nodes[node].number = state->nodes[node].lowest = ++state->visited;
    VECTOR_PUSH(state->memory, &state->path, node);
    VECTOR_PUSH(state->memory, &state->unplaced, node);
}

static void place_component(search *state, uint32_t root) {
    while (!state->nodes[root].is_placed) {
        uint32_t member = VECTOR_POP(&state->unplaced);
        state->nodes[member].is_placed = true;
        state->found.of_node[member] = state->component_count;
        VECTOR_PUSH(state->memory, &state->found.order, member);
    }
    state->component_count++;
}

static void search_from(search *state, const index_vector *successors, uint32_t start) {
    for (enter(state, start); state->path.count != 0;) {
        uint32_t index = VECTOR_LAST(&state->path);
        search_node *node = &state->nodes[index];
        if (node->next_edge == successors[index].count) {
            state->path.count--;
            if (node->lowest == node->number)
                place_component(state, index);
            continue;
        }
        uint32_t target = successors[index].items[node->next_edge];
        if (state->nodes[target].number == 0) {
            enter(state, target);
            continue;
        }
        if (!state->nodes[target].is_placed && state->nodes[target].lowest < node->lowest)
            node->lowest = state->nodes[target].lowest;
        node->next_edge++;
    }
}

component_list find_components(arena *memory, const index_vector *successors, uint32_t node_count) {
    search state = {memory, ARENA_ARRAY(memory, search_node, node_count),
                    .found.of_node = ARENA_ARRAY(memory, uint32_t, node_count)};
    VECTOR_RESERVE(memory, &state.found.order, node_count);
    for (uint32_t node = 0; node < node_count; node++)
        if (state.nodes[node].number == 0)
            search_from(&state, successors, node);
    return state.found;
}
