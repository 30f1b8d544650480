/* Replaces calls by the callee's code, for the function passes to tidy afterwards: where that
 * should make the module smaller and, within the growth allowance, for small callees of the
 * loops of small functions. */
#include "passes/module/pass.h"

#include "cost/engine.h"
#include "module/call_graph.h"
#include "module/inlining.h"
#include "module/kernels.h"
#include "support/level.h"

/* In bytes. */
enum { LARGEST_ONCE_CALLED = 1000, LARGEST_HOT = 80, CALL_BYTES = 3 };

typedef struct {
    const wasm_module *module;
    const call_node *calls;
    int64_t growth_left;
} chooser;

static bool is_worth_inlining(void *data, const inline_offer *offer) {
    chooser *state = data;
    const call_node *callee = &state->calls[offer->site.callee];
    if (offer->own_bytes <= offer->site.end - offer->site.start ||
        (callee->caller_count == 1 && !callee->escapes))
        return true;
    int64_t growth = (int64_t)offer->code_bytes - CALL_BYTES;
    if (offer->site.loop_depth == 0 || offer->code_bytes > LARGEST_HOT ||
        state->module->functions.items[offer->caller].body.size > LARGEST_LIKELY_HOT_BYTES ||
        growth > state->growth_left)
        return false;
    state->growth_left -= growth;
    return true;
}

bool pass_inline(module_edit *edit, const module_pass_context *context) {
    /* With a profile, the growth goes to the calls that are known to be hot. */
    chooser state = {edit->base->wasm, call_graph_build(edit->memory, edit->base),
                     context->profile == NULL ? context->growth_allowance : 0};
    inline_policy policy = {is_worth_inlining, &state, LARGEST_ONCE_CALLED,
                            .guards_time = !level_of(context->settings)->only_size,
                            .is_kernel = kernels_find(edit->memory, edit->base, context->settings)};
    uint32_t count = inline_calls(edit, &policy);
    context->counters->calls_inlined += count;
    return count != 0;
}
