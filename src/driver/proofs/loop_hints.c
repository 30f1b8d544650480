/* Lifts the function afresh, so that the hints speak of its own locals and offsets. */
#include "driver/proofs/loop_hints.h"

#include "facts/facts.h"
#include "graph/lift.h"
#include "support/attempt.h"

enum { BASE_MEMORY_BYTES = 64 << 20, MEMORY_PER_BODY_BYTE = 512 };

typedef struct {
    arena memory, scratch;
    function_source source;
    hint_vector hints;
} suggester;

static uint32_t start_of(const graph *function, block_id block) {
    FOR_EACH_NODE (function, block, node)
        if (node_at(function, node)->offset != 0)
            return node_at(function, node)->offset;
    return 0;
}

static void suggest_for_loop(suggester *work, const graph *function, const graph_facts *facts,
                             block_id header) {
    uint32_t offset = start_of(function, header);
    FOR_EACH_PHI (function, header, phi) {
        const graph_node *node = node_at(function, phi);
        if (node->home == 0 || !type_is_integer(node->type))
            continue;
        value_facts known = facts_of(facts, phi);
        VECTOR_PUSH(&work->memory, &work->hints,
                    (loop_hint){.offset = offset,
                                .local = node->home - 1,
                                .firsts = {known.range.min, (uint64_t)known.range.signed_min},
                                .lasts = {known.range.max, (uint64_t)known.range.signed_max},
                                .zeros = known.bits.zeros,
                                .ones = known.bits.ones});
    }
}

static void suggest(void *state) {
    suggester *work = state;
    function_source source = work->source;
    work->scratch.failure = work->memory.failure;
    graph *function = graph_lift(&work->memory, &work->scratch, source.module, source.index,
                                 source.body, source.module->functions.items[source.index].offset);
    const graph_facts *facts = facts_compute(function);
    FOR_EACH_BLOCK (function, block)
        if (facts_control_flow(facts)->blocks[block].loop_end != 0)
            suggest_for_loop(work, function, facts, block);
}

hint_vector suggest_invariants(arena *memory, function_source source) {
    size_t limit = BASE_MEMORY_BYTES + MEMORY_PER_BODY_BYTE * source.body.size;
    suggester work = {.memory = {.limit = limit}, .scratch = {.limit = limit}, .source = source};
    failure caught;
    hint_vector hints = {0};
    bool has_finished = attempt_run(&work.memory, &caught, suggest, &work);
    for (uint32_t index = 0; has_finished && index < work.hints.count; index++)
        VECTOR_PUSH(memory, &hints, work.hints.items[index]);
    arena_release(&work.memory);
    arena_release(&work.scratch);
    /* Going on without hints would make the output depend on the memory that happens to be free. */
    if (!has_finished && caught.kind == FAILURE_MEMORY)
        attempt_pass_on(memory, &caught);
    return hints;
}
