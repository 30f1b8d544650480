/* The steps that see the whole module go from bytes to bytes, before and after the functions are
 * optimized, so the passes, the cache and the workers only ever meet an ordinary module. */
#include "job/code.h"

#include "job/functions.h"
#include "job/growth.h"
#include "job/module_proofs.h"
#include "module/inline.h"
#include "module/prune.h"
#include "support/attempt.h"
#include "wasm/decode.h"
#include "wasm/identify.h"
#include "wasm/validate.h"

size_t code_section_size(const wasm_module *module) {
    const wasm_section *code = wasm_find_section(module, SECTION_CODE);
    return code != NULL ? code->payload.size : 0;
}

/* These options and data speak of the functions as the input has them. */
static bool may_move_code(const job *work, const wasm_module *module) {
    const settings *chosen = work->settings;
    return !chosen->keep_function_indices && !chosen->roundtrip && chosen->only == NULL &&
           work->context.profile == NULL && !debug_follows_code(&work->debug, module);
}

typedef struct {
    job *work;
    byte_span bytes;
    wasm_module *module;
} reading;

static void read_and_validate(void *data) {
    reading *state = data;
    state->module = wasm_read_module(state->work->memory, state->bytes);
    wasm_validate_module(state->work->memory, state->module);
}

/* The module that a step made of `before`; or `before`, if the step's own check fails. */
static const wasm_module *checked(job *work, const wasm_module *before, byte_span bytes,
                                  const char *step) {
    reading state = {work, bytes, NULL};
    failure caught;
    if (bytes.data == before->bytes.data)
        return before;
    if (attempt_reading(work->memory, &caught, read_and_validate, &state)) {
        state.module->features |= before->features;
        return state.module;
    }
    work->result->counters.failed_self_checks++;
    job_warn(work, "a self-check failed after %s, which was left undone: %s", step, caught.message);
    return before;
}

/* Writes bodies whose instructions cannot be traced to the old ones, so the names inside them go.
 */
static byte_span write_bodies(job *work, const wasm_module *module, const byte_span *bodies) {
    emitted_function *functions =
        ARENA_ARRAY(work->memory, emitted_function, module->functions.count);
    for (uint32_t index = 0; index < module->functions.count; index++) {
        functions[index].body = bodies[index];
        if (bodies[index].size == 0 || !debug_needs_origins(&work->debug, module))
            continue;
        VECTOR(code_origin) origins = {0};
        wasm_reader code = wasm_read_code(work->memory, bodies[index], 0);
        for (wasm_instruction next; wasm_decode_next(&code, &next);)
            VECTOR_PUSH(work->memory, &origins, (code_origin){.output = next.offset});
        functions[index].origins = origins.items;
        functions[index].origin_count = origins.count;
    }
    return debug_write_module(work->memory, &work->debug, module, functions);
}

static void follow_functions(job *work, const uint32_t *numbers, uint32_t count) {
    index_vector old = work->result->function_indices;
    index_vector moved = {0};
    for (uint32_t index = 0; index < (old.count != 0 ? old.count : count); index++) {
        uint32_t last = old.count != 0 ? old.items[index] : index;
        VECTOR_PUSH(work->memory, &moved, last != WASM_NO_INDEX ? numbers[last] : last);
    }
    if (!wasm_is_component(work->input))
        work->result->function_indices = moved;
}

/* `is_rewritten` says that a body has changed, and so the debug data of the old code is gone. */
static const wasm_module *prune(job *work, const wasm_module *module, bool is_rewritten) {
    counters *counted = &work->result->counters;
    counters before = *counted;
    uint32_t *numbers = ARENA_ARRAY(work->memory, uint32_t, module->functions.count);
    const wasm_module *pruned =
        checked(work, module, module_prune(work->memory, module, counted, numbers), "pruning");
    if (pruned != module && work->settings->prove &&
        !modules_are_proved_equal(work->memory, module, pruned, work->settings)) {
        *counted = before;
        counted->steps_unproved++;
        return module;
    }
    if (pruned != module)
        follow_functions(work, numbers, module->functions.count);
    if (pruned == module || is_rewritten)
        return pruned;
    return checked(work, module, debug_write_moved(work->memory, &work->debug, pruned), "pruning");
}

static const wasm_module *inline_calls(job *work, const wasm_module *module, uint32_t growth) {
    counters *counted = &work->result->counters;
    byte_span *bodies = module_inline(work->memory, module, growth, counted);
    if (bodies == NULL)
        return module;
    if (work->settings->prove)
        counted->steps_unproved +=
            drop_unproved_bodies(work->memory, module, bodies, work->settings);
    const wasm_module *inlined =
        checked(work, module, write_bodies(work, module, bodies), "inlining");
    return inlined == module ? module : prune(work, inlined, true);
}

static byte_span optimize_each(job *work, const wasm_module *module, uint32_t growth) {
    return debug_write_module(work->memory, &work->debug, module,
                              optimize_functions(work, module, growth));
}

static const wasm_module *optimize_and_prune(job *work, const wasm_module *module,
                                             uint32_t growth) {
    uint64_t changed_before = work->result->counters.functions_changed;
    const wasm_module *optimized =
        checked(work, module, optimize_each(work, module, growth), "optimizing");
    return prune(work, optimized, work->result->counters.functions_changed != changed_before);
}

byte_span optimize_code(job *work, const wasm_module *module) {
    size_t size = code_section_size(module);
    uint32_t growth = growth_budget(work->settings, size);
    if (!may_move_code(work, module))
        return optimize_each(work, module, growth);
    job_result before = *work->result;
    uint32_t warnings = work->debug.warnings.count;
    const wasm_module *inlined = inline_calls(work, prune(work, module, false), growth / 2);
    size_t used = code_section_size(inlined) > size ? code_section_size(inlined) - size : 0;
    const wasm_module *result = optimize_and_prune(
        work, inlined, growth - (used < growth / 2 ? (uint32_t)used : growth / 2));
    if (code_section_size(result) <= size + growth)
        return result->bytes;
    /* Inlining is a guess until the passes have run, and now and then a wrong one. */
    *work->result = before;
    work->debug.warnings.count = warnings;
    return optimize_and_prune(work, module, growth)->bytes;
}
