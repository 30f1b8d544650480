/* A loop is known by its header. One with a call is not watched, since the model cannot see most of
 * its time. */
#include "cost/loop_watch.h"

#include "cost/loop_time.h"

/* Below this the model is no better than a guess. */
static const float tolerance = 1.1F, least_cycles = 0.25F;

static bool has_loop(const graph *function) {
    bool *passed = ARENA_ARRAY(function->scratch, bool, function->blocks.count);
    FOR_EACH_BLOCK (function, block) {
        passed[block] = true;
        for (uint32_t index = 0; index < block_at(function, block)->successors.count; index++)
            if (passed[graph_successor(function, block, index)])
                return true;
    }
    return false;
}

static float cycles_of(loop_timer *timer, block_id header) {
    return loop_timer_measure(timer, header) && !timer->time.calls ? trip_cycles(timer->time) : 0;
}

void loop_watch_note(loop_watch *watch, const graph *function) {
    arena_mark mark = arena_position(function->scratch);
    if (has_loop(function)) {
        control_flow flow = graph_control_flow(function);
        loop_timer *timer = loop_timer_open(function, &flow, watch->measured);
        FOR_EACH_BLOCK (function, block) {
            bool is_known = block < watch->cycles.count && watch->cycles.items[block] > 0;
            float cycles = is_known ? 0 : cycles_of(timer, block);
            while (cycles > 0 && watch->cycles.count <= block)
                VECTOR_PUSH(function->memory, &watch->cycles, 0);
            if (cycles > 0)
                watch->cycles.items[block] = cycles;
        }
    }
    arena_rewind(function->scratch, mark);
}

block_id loop_watch_find_slower(const loop_watch *watch, const graph *function) {
    if (watch->cycles.count == 0)
        return 0;
    arena_mark mark = arena_position(function->scratch);
    control_flow flow = graph_control_flow(function);
    loop_timer *timer = loop_timer_open(function, &flow, watch->measured);
    block_id slower = 0;
    for (block_id header = 1; header < watch->cycles.count && slower == 0; header++) {
        float before = watch->cycles.items[header];
        if (before > 0 && header < function->blocks.count &&
            cycles_of(timer, header) > before * tolerance + least_cycles)
            slower = header;
    }
    arena_rewind(function->scratch, mark);
    return slower;
}
