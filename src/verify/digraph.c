/* Both take time in proportion to the edges. */
#include "verify/digraph.h"

digraph digraph_reversed(arena *memory, const digraph *edges) {
    digraph reversed = {ARENA_ARRAY(memory, index_vector, edges->count), edges->count,
                        edges->count};
    for (uint32_t node = 0; node < edges->count; node++)
        for (uint32_t index = 0; index < edges->items[node].count; index++)
            VECTOR_PUSH(memory, &reversed.items[edges->items[node].items[index]], node);
    return reversed;
}

void digraph_spread(arena *memory, const digraph *edges, bool *marks, const bool *relays) {
    index_vector pending = {0};
    for (uint32_t node = 0; node < edges->count; node++)
        if (marks[node])
            VECTOR_PUSH(memory, &pending, node);
    while (pending.count > 0) {
        index_vector successors = edges->items[VECTOR_POP(&pending)];
        for (uint32_t index = 0; index < successors.count; index++) {
            uint32_t next = successors.items[index];
            if (!marks[next] && (relays == NULL || relays[next]))
                VECTOR_PUSH(memory, &pending, next);
            marks[next] = true;
        }
    }
}
