/* The two bodies are lifted and timed apart, so their loops are paired by their order. */
#include "module/kernels.h"

#include "cost/loop_time.h"
#include "graph/lift.h"
#include "support/level.h"
#include "wasm/decode.h"

enum { LARGEST_KERNEL_BYTES = 384, LARGEST_LEAF_BYTES = 96, LEAST_OPERATIONS_SAVED = 4 };

/* As much as the choice of registers can take back. */
static const float least_gain = 1.2F;

static bool is_small_leaf(const module_snapshot *snapshot, uint32_t index) {
    const body_outline *outline = &snapshot->functions[index].outline;
    return index >= snapshot->wasm->imported_function_count && !outline->has_loop &&
           (outline->effects & EFFECT_CALLS) == 0 &&
           snapshot->wasm->functions.items[index].body.size <= LARGEST_LEAF_BYTES;
}

static bool has_branch(arena *scratch, byte_span body) {
    wasm_reader code = wasm_read_code(scratch, body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);)
        if (next.opcode == OP_IF || next.opcode == OP_BR_IF || next.opcode == OP_BR_TABLE)
            return true;
    return false;
}

/* Straight code that every trip calls is worth inlining. Any other leaf brings a branch into the
 * loop, whose layout is as much a gamble as the registers. */
static bool is_part_of_trip(arena *scratch, const module_snapshot *snapshot, uint32_t callee,
                            bool may_be_skipped) {
    return is_small_leaf(snapshot, callee) &&
           (may_be_skipped || has_branch(scratch, snapshot->wasm->functions.items[callee].body));
}

/* A bulk operation dwarfs the rest of a trip, as most calls do. */
static bool has_tight_loops(arena *scratch, const module_snapshot *snapshot, byte_span body) {
    enum { OUTSIDE, IN_LOOP, IN_ARM };
    uint8_t places[LARGEST_KERNEL_BYTES] = {OUTSIDE};
    uint32_t depth = 0;
    wasm_reader code = wasm_read_code(scratch, body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        uint8_t place = places[depth];
        if (next.opcode == OP_LOOP)
            places[++depth] = IN_LOOP;
        else if (opcode_opens_label(next.opcode))
            places[++depth] = place == OUTSIDE ? OUTSIDE : IN_ARM;
        else if ((next.opcode == OP_END || next.opcode == OP_DELEGATE) && depth > 0)
            depth--;
        else if (place != OUTSIDE &&
                 (next.opcode == OP_MEMORY_COPY || next.opcode == OP_MEMORY_FILL ||
                  (next.opcode == OP_CALL &&
                   !is_part_of_trip(scratch, snapshot, next.immediate.index, place == IN_ARM))))
            return false;
    }
    return true;
}

const bool *kernels_find(arena *memory, const module_snapshot *snapshot, const settings *chosen) {
    const wasm_module *module = snapshot->wasm;
    bool *is_kept = ARENA_ARRAY(memory, bool, module->functions.count);
    if (level_of(chosen)->only_size || chosen->raw_size || chosen->roundtrip ||
        settings_skip_pass(chosen, KEEP_KERNELS_PASS))
        return is_kept;
    for (uint32_t index = 0; index < module->functions.count; index++) {
        const module_function *function = &snapshot->functions[index];
        byte_span body = module->functions.items[index].body;
        if (!function->outline.has_loop || function->is_rewritten ||
            body.size > LARGEST_KERNEL_BYTES || !has_tight_loops(memory, snapshot, body))
            continue;
        is_kept[index] = true;
        for (uint32_t place = 0; place < function->outline.sites.count; place++) {
            call_site site = function->outline.sites.items[place];
            if (site.opcode == OP_CALL && site.loop_depth != 0)
                is_kept[site.callee] = !snapshot->functions[site.callee].is_rewritten;
        }
    }
    return is_kept;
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
