/* Unrolls small counted loops in which counting is a good part of the work. See drive/batch.c. */
#include "passes/function/pass.h"

#include "cost/engine.h"
#include "drive/batch.h"
#include "passes/function/drive_session.h"
#include "passes/function/vectors/remainder.h"

enum { LARGEST_LOOP = 48, TINY_LOOP = 6 };
static const double least_saving_percent = 15;
static const double assumed_trips = 16;

/* Next to a call or an inner loop, counting costs nothing worth a copy. */
static bool is_tight(const drive_session *session, const drive_area *area) {
    const graph *function = session->function;
    if (area->node_count > LARGEST_LOOP || !area_can_compact(function, area))
        return false;
    for (uint32_t place = 0; place < area->blocks.count; place++) {
        if (session->flow->blocks[area->blocks.items[place]].loop != area->head)
            return false;
        FOR_EACH_NODE (function, area->blocks.items[place], node)
            if ((node_effects(function, node) & EFFECT_CALLS) != 0)
                return false;
    }
    return true;
}

/* Where a trip waits for a carried value, the counting is done meanwhile. */
static bool waits_for_values(const drive_session *session, block_id header) {
    loop_timer *timer =
        loop_timer_open(session->function, session->flow, session->context->profile);
    return loop_timer_measure(timer, header) && trip_waits_for_values(timer->time);
}

/* A short run pays for the second loop and gains nothing. In a short callee it pays most, since
 * engines then stop inlining that. */
static bool may_run_short(const drive_session *session, block_id header) {
    if (session->context->profile == NULL)
        return cost_is_short_callee(session->function);
    block_id entry = session->flow->blocks[header].dominator;
    return session->frequencies[header] < assumed_trips * session->frequencies[entry];
}

static bool unroll_loop(drive_session *session, block_id header) {
    const graph *function = session->function;
    drive_area area;
    loop_counter counter;
    if (loop_is_remainder(function, session->flow, header) ||
        area_of_loop(function, session->flow, header, &area) != REFUSAL_NONE ||
        !is_tight(session, &area) ||
        !batch_find_counter(function, session->flow, &area, &counter) ||
        waits_for_values(session, header) || may_run_short(session, header))
        return false;
    area.entry = ENTER_ONCE;
    fragment *trip = session_extract(session, &area);
    batch_loop found = batch_build(function, trip, session_configure(session, trip), &counter,
                                   area.node_count <= TINY_LOOP ? 8 : 4);
    double saved = found.steps_before - found.steps_after;
    proposal offer = {trip,
                      found.code,
                      saved * assumed_trips,
                      "batched loop",
                      "several trips driven",
                      &session->context->counters->loops_batched};
    if (100 * saved < least_saving_percent * found.steps_before ||
        !session_accepts(session, &offer))
        return false;
    session_apply(session, &offer);
    return true;
}

bool pass_unroll(graph *function, pass_context *context) {
    return context->growth_allowance > 0 &&
           session_visit_loops(function, context, unroll_loop, NULL);
}
