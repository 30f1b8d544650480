/* Tells callers what their callees cannot do. A call of a function without effects goes if its
 * results are dropped, and what follows a call that never returns is marked as unreachable. That
 * mark takes a byte, so each caller is a trial. */
#include "passes/module/pass.h"

#include "module/summaries.h"

typedef struct {
    const wasm_module *module;
    const function_summary *summaries;
    traced_body body;
    body_writer out;
    uint32_t copied;
    uint32_t removed, marked;
} rewriter;

/* Whether `count` such instructions, of one byte each, follow the call. */
static bool is_followed_by(const rewriter *state, call_site site, wasm_opcode opcode,
                           uint32_t count) {
    uint32_t found = 0;
    while (found < count &&
           state->body.bytes.data[site.end + found] == wasm_opcode_describe(opcode)->encoding)
        found++;
    return found == count;
}

static void put(rewriter *state, call_site site, wasm_opcode opcode) {
    body_put(&state->out, &(wasm_instruction){.opcode = opcode},
             body_origin(state->body, site.start));
}

static void rewrite_call(rewriter *state, call_site site) {
    const function_summary *callee = &state->summaries[site.callee];
    wasm_signature signature = wasm_function_signature(state->module, site.callee);
    if (callee->is_idle && is_followed_by(state, site, OP_DROP, signature.results.count)) {
        body_copy(&state->out, state->body, state->copied, site.start);
        for (uint32_t position = 0; position < signature.parameters.count; position++)
            put(state, site, OP_DROP);
        state->copied = site.end + signature.results.count;
        state->removed++;
    } else if (callee->never_returns && site.end + 1 < state->body.bytes.size &&
               !is_followed_by(state, site, OP_UNREACHABLE, 1)) {
        body_copy(&state->out, state->body, state->copied, site.end);
        put(state, site, OP_UNREACHABLE);
        state->copied = site.end;
        state->marked++;
    }
}

bool pass_dead_calls(module_edit *edit, const module_pass_context *context) {
    const module_snapshot *base = edit->base;
    function_summary *summaries = summaries_find(edit->memory, base);
    summaries_add_endings(edit->memory, base, context->settings->traps_never_happen, summaries);
    for (uint32_t index = 0; index < edit->functions.count; index++) {
        const body_outline *outline = &base->functions[index].outline;
        rewriter state = {base->wasm, summaries, snapshot_body(base, index),
                          .out = {.memory = edit->memory, .tracks_origins = base->tracks_origins}};
        for (uint32_t place = 0; place < outline->sites.count; place++)
            if (outline->sites.items[place].opcode == OP_CALL)
                rewrite_call(&state, outline->sites.items[place]);
        trial made = {.key = hash_mix(base->ids[SPACE_FUNCTIONS][index],
                                      (uint64_t)state.removed << 32 | state.marked),
                      .counts = {{&context->counters->calls_removed, state.removed},
                                 {&context->counters->dead_ends_found, state.marked}}};
        if (state.removed + state.marked == 0 || trial_was_lost(context, made.key))
            continue;
        body_copy(&state.out, state.body, state.copied, (uint32_t)state.body.bytes.size);
        edit_set_body(edit, index, body_written(&state.out));
        VECTOR_PUSH(edit->memory, &made.replaced, index);
        VECTOR_PUSH(edit->memory, context->trials, made);
    }
    return context->trials->count != 0;
}
