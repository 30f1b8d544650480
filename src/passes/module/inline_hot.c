/* Chooses the calls to inline by a profile: those that save the most time for each added byte, as
 * far as the growth allowance goes. */
#include "passes/module/pass.h"

#include "cost/counts.h"
#include "module/call_graph.h"
#include "module/inlining.h"
#include "support/sort.h"

#define LARGEST_CALLEE_BYTES 2500
/* In instructions: what a call costs, with the callee's saving of registers. */
#define CALL_WORK 12.0
/* A call that is a smaller share of its callee's time is not worth the caller's registers. */
#define MOST_CALLEE_WORK 400
/* Of all the work, for each byte. */
#define LEAST_SAVING 5e-7
/* Engines compile each copy, in every run of the program. Past a first few bytes, which take them
 * little time, a copy must earn that back with so many calls for each byte. */
#define FEWEST_CALLS_PER_BYTE 150
#define FREE_BYTES 1000
/* V8 cannot change tier inside a running function, so a caller that is seldom entered runs long as
 * baseline code, and only a callee that costs little more than the call may join it. */
#define FEWEST_CALLER_ENTRIES 50
#define MOST_BASELINE_WORK 30

typedef struct {
    double rate; /* the work that it saves, for each byte */
    uint32_t bytes;
} opportunity;

typedef struct {
    const module_snapshot *base;
    const profile *counts;
    const call_node *calls;
    double *gained_work; /* by function: that of the callees inlined into it */
    double least_rate;
    int64_t growth_left;
} chooser;

static double runs_of(const chooser *state, uint32_t caller, call_site site) {
    return (double)profile_count(state->counts,
                                 state->base->wasm->functions.items[caller].offset + site.start);
}

static double work_per_call(const chooser *state, uint32_t index) {
    return (state->counts->work[index] + state->gained_work[index]) /
           (double)profile_calls(state->counts, index);
}

static opportunity weigh(const chooser *state, uint32_t caller, call_site site, uint32_t bytes) {
    if (site.opcode != OP_CALL || profile_calls(state->counts, site.callee) == 0 ||
        bytes > LARGEST_CALLEE_BYTES ||
        work_per_call(state, site.callee) >
            (profile_calls(state->counts, caller) < FEWEST_CALLER_ENTRIES ? MOST_BASELINE_WORK
                                                                          : MOST_CALLEE_WORK))
        return (opportunity){0};
    call_node callee = state->calls[site.callee];
    uint32_t growth = callee.caller_count == 1 && !callee.escapes ? 0 : bytes;
    return (opportunity){runs_of(state, caller, site) * CALL_WORK / bytes, growth};
}

static int higher_rate_first(const void *left, const void *right) {
    const opportunity *a = left;
    const opportunity *b = right;
    return a->rate != b->rate ? (a->rate < b->rate) - (a->rate > b->rate)
                              : (a->bytes > b->bytes) - (a->bytes < b->bytes);
}

/* The calls come up in the order of the call graph, so the price of a byte is set beforehand. */
static double find_least_rate(arena *memory, const chooser *state) {
    const wasm_module *module = state->base->wasm;
    double least = LEAST_SAVING * state->counts->total_work;
    VECTOR(opportunity) all = {0};
    for (uint32_t caller = 0; caller < module->functions.count; caller++) {
        const body_outline *outline = &state->base->functions[caller].outline;
        for (uint32_t place = 0; place < outline->sites.count; place++) {
            call_site site = outline->sites.items[place];
            opportunity found = weigh(state, caller, site,
                                      (uint32_t)module->functions.items[site.callee].body.size);
            if (found.rate > least)
                VECTOR_PUSH(memory, &all, found);
        }
    }
    if (all.count != 0)
        sort_items(all.items, all.count, sizeof *all.items, higher_rate_first);
    int64_t spent = 0;
    for (uint32_t place = 0; place < all.count; place++) {
        opportunity next = all.items[place];
        spent += next.bytes;
        if (spent > state->growth_left ||
            (spent > FREE_BYTES && next.rate < FEWEST_CALLS_PER_BYTE * CALL_WORK))
            return next.rate;
    }
    return least;
}

static bool accepts(void *data, const inline_offer *offer) {
    chooser *state = data;
    opportunity found = weigh(state, offer->caller, offer->site, offer->code_bytes);
    if (found.rate <= state->least_rate || found.bytes > state->growth_left)
        return false;
    state->growth_left -= found.bytes;
    state->gained_work[offer->caller] +=
        runs_of(state, offer->caller, offer->site) * work_per_call(state, offer->site.callee);
    return true;
}

bool pass_inline_hot(module_edit *edit, const module_pass_context *context) {
    chooser state = {edit->base, context->profile, call_graph_build(edit->memory, edit->base),
                     ARENA_ARRAY(edit->memory, double, edit->functions.count),
                     .growth_left = context->growth_allowance};
    state.least_rate = find_least_rate(edit->memory, &state);
    uint32_t count = inline_calls(edit, &(inline_policy){.accepts = accepts,
                                                         .state = &state,
                                                         .largest_callee = LARGEST_CALLEE_BYTES,
                                                         .guards_time = false});
    context->counters->hot_calls_inlined += count;
    return count != 0;
}
