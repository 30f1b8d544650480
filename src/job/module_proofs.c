/* Both run on the job's own thread: inlining changes few functions, and pruning only their calls.
 */
#include "job/module_proofs.h"

#include "job/chain.h"
#include "support/attempt.h"
#include "verify/modules.h"
#include "verify/summary.h"

typedef struct {
    arena *memory;
    solver prover;
    const settings *settings;
    const wasm_module *modules[2];
    byte_span *bodies;
    uint32_t failures;
} errand;

static void check_bodies(void *data) {
    errand *state = data;
    const wasm_module *module = state->modules[0];
    const uint8_t *changes = summarize_functions(state->memory, module);
    for (uint32_t index = 0; index < module->functions.count; index++) {
        if (state->bodies[index].size == 0)
            continue;
        proof_request request = {.functions = {{module, index, module->functions.items[index].body},
                                               {module, index, state->bodies[index]}},
                                 .changes = {changes, changes},
                                 .haste = chain_haste(module),
                                 .settings = state->settings};
        if (wasm_has_byte_pages(module) ||
            !prove_equal(state->memory, &state->prover, &request).proved) {
            state->bodies[index] = (byte_span){0};
            state->failures++;
        }
        solver_reset(&state->prover);
    }
}

static void check_modules(void *data) {
    errand *state = data;
    verification *work =
        verification_start(state->memory, state->modules[0], state->modules[1], state->settings);
    while (verification_next_round(work))
        for (uint32_t index = work->round_start; index < work->pairs.count; index++)
            verification_check(work, index, state->memory, &state->prover);
    state->failures = work->verdict != VERDICT_EQUAL;
}

static uint32_t count_failures(errand state, void (*check)(void *)) {
    arena_mark mark = arena_position(state.memory);
    failure caught;
    bool finished = attempt_run(state.memory, &caught, check, &state);
    solver_reset(&state.prover);
    if (!finished)
        attempt_pass_on(state.memory, &caught);
    arena_rewind(state.memory, mark);
    return state.failures;
}

uint32_t drop_unproved_bodies(arena *memory, const wasm_module *module, byte_span *bodies,
                              const settings *chosen) {
    return count_failures(
        (errand){.memory = memory, .settings = chosen, .modules = {module}, .bodies = bodies},
        check_bodies);
}

bool modules_are_proved_equal(arena *memory, const wasm_module *first, const wasm_module *second,
                              const settings *chosen) {
    return !wasm_has_byte_pages(first) &&
           count_failures(
               (errand){.memory = memory, .settings = chosen, .modules = {first, second}},
               check_modules) == 0;
}
