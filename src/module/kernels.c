/* The two bodies are lifted and timed apart, so their loops are paired by their order. */
#include "module/kernels.h"

#include "cost/loop_time.h"
#include "graph/lift.h"
#include "support/level.h"

enum { LARGEST_KERNEL_BYTES = 384, LEAST_OPERATIONS_SAVED = 4 };

/* As much as the choice of registers can take back. */
static const float least_gain = 1.2F;

bool kernel_is_kept(const module_snapshot *snapshot, uint32_t index, const settings *chosen) {
    const module_function *function = &snapshot->functions[index];
    if (!function->outline.has_loop || function->is_rewritten ||
        snapshot->wasm->functions.items[index].body.size > LARGEST_KERNEL_BYTES ||
        level_of(chosen)->only_size || chosen->raw_size || chosen->roundtrip ||
        settings_skip_pass(chosen, KEEP_KERNELS_PASS))
        return false;
    for (uint32_t site = 0; site < function->outline.sites.count; site++)
        if (function->outline.sites.items[site].loop_depth != 0)
            return false;
    return true;
}

typedef struct {
    VECTOR(float) trips; /* the cycles of each innermost loop */
    uint32_t operations;
} kernel_work;

static kernel_work measure(arena *memory, arena *scratch, const wasm_module *module, uint32_t index,
                           byte_span body) {
    const graph *function = graph_lift(memory, scratch, module, index, body, 0);
    control_flow flow = graph_control_flow(function);
    loop_timer *timer = loop_timer_open(function, &flow, NULL);
    kernel_work work = {0};
    FOR_EACH_BLOCK (function, block) {
        if (loop_timer_measure(timer, block))
            VECTOR_PUSH(memory, &work.trips, trip_cycles(timer->time));
        FOR_EACH_NODE (function, block, node)
            work.operations += node_at(function, node)->opcode < WASM_OPCODE_COUNT &&
                               node_at(function, node)->opcode != OP_BR;
    }
    return work;
}

bool kernel_gains(arena *memory, arena *scratch, const wasm_module *module, uint32_t index,
                  byte_span new_body) {
    kernel_work old = measure(memory, scratch, module, index, module->functions.items[index].body);
    kernel_work new = measure(memory, scratch, module, index, new_body);
    bool gains = new.trips.count != old.trips.count ||
                 (new.operations + LEAST_OPERATIONS_SAVED <= old.operations &&
                  (float)new.operations *least_gain < (float)old.operations);
    for (uint32_t loop = 0; loop < new.trips.count && !gains; loop++)
        gains = new.trips.items[loop] * least_gain < old.trips.items[loop];
    return gains;
}
