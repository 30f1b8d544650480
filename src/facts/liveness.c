/* One backward pass finds, at each point, the globals that are overwritten on every path before
 * anyone can look. A back edge counts as a look, which spares iterating. */
#include "facts/liveness.h"

enum { MAX_GLOBALS = 64 };
enum {
    LOOKS = EFFECT_TRAPS | EFFECT_THROWS | EFFECT_CALLS | EFFECT_ORDERED | EFFECT_READS_GLOBALS
};

typedef struct {
    const graph *function;
    index_map bits;    /* by global: 1 + its bit in a set */
    uint64_t imported; /* any two of these may be one global */
} global_sets;

/* The set of one global; empty if there are too many. */
static uint64_t set_of(global_sets *sets, uint32_t global) {
    uint32_t number = map_get(&sets->bits, global);
    if (number == 0 && sets->bits.count < MAX_GLOBALS) {
        number = sets->bits.count + 1;
        map_put(sets->function->scratch, &sets->bits, global, number);
    }
    uint64_t set = number != 0 ? (uint64_t)1 << (number - 1) : 0;
    if (sets->function->module->globals.items[global].imported)
        sets->imported |= set;
    return set;
}

static uint64_t read_by(global_sets *sets, uint32_t global) {
    uint64_t set = set_of(sets, global);
    return sets->function->module->globals.items[global].imported ? set | sets->imported : set;
}

index_vector facts_find_dead_global_writes(const graph *function, const bool *safe) {
    global_sets sets = {.function = function};
    index_vector writes = {0};
    uint64_t *dead_on_entry = ARENA_ARRAY(function->scratch, uint64_t, function->blocks.count);
    for (block_id block = function->last_block; block != 0;
         block = block_at(function, block)->previous) {
        const index_vector *successors = &block_at(function, block)->successors;
        uint64_t dead = successors->count > 0 ? UINT64_MAX : 0;
        for (uint32_t index = 0; index < successors->count; index++)
            dead &= dead_on_entry[successors->items[index]];
        for (node_id node = block_at(function, block)->last; node != 0;
             node = node_at(function, node)->previous) {
            const graph_node *subject = node_at(function, node);
            uint32_t global = subject->immediate.index;
            if (subject->opcode == OP_GLOBAL_SET) {
                uint64_t set = set_of(&sets, global);
                if ((dead & set) != 0)
                    VECTOR_PUSH(function->scratch, &writes, node);
                dead |= set;
            } else if (subject->opcode == OP_GLOBAL_GET) {
                dead &= ~read_by(&sets, global);
            } else if (dead != 0 && (node_effects(function, node) &
                                     (safe[node] ? LOOKS & ~EFFECT_TRAPS : LOOKS)) != 0) {
                dead = 0;
            }
        }
        dead_on_entry[block] = dead;
    }
    return writes;
}
