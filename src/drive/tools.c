/* Budgets, reasons for refusal and the graphs of callees. */
#include "drive/tools.h"

#include "support/level.h"

#include "graph/lift.h"

uint64_t drive_scaled(const settings *chosen, uint64_t amount) {
    return amount * level_of(chosen)->driving_factor * chosen->effort / 100;
}

/* Each is enough for a few hard loops, and grows with the function so that many easy ones fit. */
drive_budget drive_budget_for(const graph *function, const settings *chosen) {
    uint64_t size = function->nodes.count;
    return (drive_budget){
        .run_steps = drive_scaled(chosen, 5000000 + 200 * size),
        .symbolic_steps = drive_scaled(chosen, 40000 + 10 * size),
        .diagram_steps = drive_scaled(chosen, 1500000 + 20 * size),
        .solver_effort = drive_scaled(chosen, SOLVER_BUDGET_MEDIUM / 2 + 5 * size),
        .synthesis_ticks = drive_scaled(chosen, 1000000 + 50 * size),
        .graph_steps = drive_scaled(chosen, 100000 + 12 * size),
    };
}

uint64_t drive_take(uint64_t *budget, uint64_t wanted) {
    uint64_t taken = wanted < *budget ? wanted : *budget;
    *budget -= taken;
    return taken;
}

const char *drive_count_refusal(counters *totals, drive_refusal refusal) {
    switch (refusal) {
#define COUNTER(field, help)
#define LOOP_REFUSAL(field, help) \
    case REFUSAL_##field:         \
        totals->field++;          \
        return help;
#include "support/counters.def"
#undef COUNTER
    default:
        return "";
    }
}

const graph *drive_callee(drive_tools *tools, const graph *caller, node_id call,
                          uint32_t byte_limit) {
    const graph_node *node = node_at(caller, call);
    if (node->opcode != OP_CALL)
        return NULL;
    uint32_t index = node->immediate.index;
    const wasm_function *callee = &caller->module->functions.items[index];
    if (callee->imported || callee->body.size > byte_limit)
        return NULL;
    callee_cache *cache = &tools->callees;
    if (map_get(&cache->places, index) == 0) {
        arena_mark mark = arena_position(caller->scratch);
        graph *lifted = graph_lift(caller->memory, caller->scratch, caller->module, index,
                                   callee->body, callee->offset);
        arena_rewind(caller->scratch, mark);
        VECTOR_PUSH(caller->memory, &cache->graphs, lifted->regions.count > 1 ? NULL : lifted);
        map_put(caller->memory, &cache->places, index, cache->graphs.count);
    }
    return cache->graphs.items[map_get(&cache->places, index) - 1];
}
