/* Removes the `unreachable` after a call that never returns, where the block is valid without it.
 * Nothing runs there either way. An engine then takes the call to return, and may keep values alive
 * across it, and the code compresses no better. So this is only for when nothing but raw size
 * counts. */
#include "passes/module/pass.h"

#include "module/summaries.h"
#include "support/level.h"
#include "wasm/validate.h"

static bool calls_any(const body_outline *outline, const function_summary *summaries) {
    bool found = false;
    for (uint32_t place = 0; place < outline->sites.count; place++)
        found |= summaries[outline->sites.items[place].callee].never_returns;
    return found;
}

static bool ends_without_values(const wasm_step *step) {
    wasm_opcode opcode = step->instruction.opcode;
    return (opcode == OP_END || opcode == OP_ELSE) && step->block.results.count == 0;
}

/* Returns how many it has removed. */
static uint32_t unmark(module_edit *edit, uint32_t index, const function_summary *summaries) {
    traced_body body = edit_body(edit, index);
    body_writer out = {.memory = edit->memory, .tracks_origins = edit->base->tracks_origins};
    wasm_walker *walker = wasm_walk_body(edit->memory, edit->base->wasm, index, body.bytes, 0);
    uint32_t copied = 0, removed = 0;
    bool follows_call = false, follows_mark = false;
    for (wasm_step step; wasm_walk_next(walker, &step);) {
        const wasm_instruction *next = &step.instruction;
        if (follows_mark && ends_without_values(&step)) {
            body_copy(&out, body, copied, next->offset - 1);
            copied = next->offset;
            removed++;
        }
        wasm_walker_state now = wasm_walker_now(walker);
        follows_mark = follows_call && next->opcode == OP_UNREACHABLE;
        follows_call = next->opcode == OP_CALL && summaries[next->immediate.index].never_returns &&
                       now.height == now.floor;
    }
    if (removed != 0) {
        body_copy(&out, body, copied, (uint32_t)body.bytes.size);
        edit_set_body(edit, index, body_written(&out));
    }
    return removed;
}

bool pass_dead_ends(module_edit *edit, const module_pass_context *context) {
    if (!level_of(context->settings)->only_size)
        return false;
    function_summary *summaries = summaries_find(edit->memory, edit->base);
    summaries_add_endings(edit->memory, edit->base, false, summaries);
    for (uint32_t index = 0; index < edit->functions.count; index++)
        if (calls_any(&edit->base->functions[index].outline, summaries))
            context->counters->dead_ends_unmarked += unmark(edit, index, summaries);
    return context->counters->dead_ends_unmarked != 0;
}
