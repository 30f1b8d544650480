/* Runs the pipeline on one function, and holds it to the job's promises: no growth beyond the
 * allowance, no feature that the output may not use and, with --prove, no change without a proof.
 */
#include "driver/task.h"

#include "drive/run.h"
#include "driver/proofs/chain.h"
#include "passes/function/pipeline.h"
#include "support/counters.h"
#include "support/level.h"
#include "wasm/features.h"
#include "wasm/validate.h"

#include <string.h>

enum {
    /* Each of a function's two arenas may hold this much, plus so much for each byte of body. */
    BASE_MEMORY_BYTES = 256 << 20,
    MEMORY_PER_BODY_BYTE = 512,
    /* After a body larger than this, memory goes back to the system. */
    LARGE_BODY_BYTES = 32 << 10,
};

int64_t body_growth(byte_span before, byte_span after) {
    return (int64_t)(after.size + wasm_unsigned_size(after.size)) -
           (int64_t)(before.size + wasm_unsigned_size(before.size));
}

static void check_features(thread_tools *tools, const function_task *task, byte_span body) {
    const wasm_function *original = &task->module->functions.items[task->function_index];
    uint32_t used =
        wasm_validate_body(&tools->scratch, task->module, task->function_index, body, 0);
    uint32_t extra = used & ~task->context.features;
    if (extra != 0)
        extra &= ~wasm_validate_body(&tools->scratch, task->module, task->function_index,
                                     original->body, original->offset);
    for (uint32_t i = 0; i < WASM_FEATURE_COUNT; i++)
        if ((extra & wasm_features[i].feature) != 0)
            arena_fail(&tools->scratch, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                       "the new code needs --enable-%s", wasm_features[i].flag);
}

static bool is_improvement(const function_task *task, byte_span body) {
    byte_span original = task->module->functions.items[task->function_index].body;
    if (body.size == original.size && memcmp(body.data, original.data, body.size) == 0)
        return false;
    return task->context.settings->roundtrip ||
           body_growth(original, body) <= task->context.growth_allowance;
}

static proof_chain start_chain(thread_tools *tools, const function_task *task) {
    function_source original = {task->module, task->function_index,
                                task->module->functions.items[task->function_index].body};
    return (proof_chain){.memory = &tools->proofs,
                         .prover = &tools->solver,
                         .request = {.functions = {original, original},
                                     .summaries = {task->checked, task->checked},
                                     .largest_unfolded = RUN_CALLEE_BYTES,
                                     .settings = task->context.settings},
                         .last = original.body};
}

static bool extend_chain(void *chain, byte_span body, step_kind kind) {
    return chain_extend(chain, body, kind);
}

static function_outcome unproved(const proof_chain *chain) {
    return (function_outcome){.kind = OUTCOME_UNPROVED, .reason = chain->doubt};
}

/* Where new code comes from: a producer, or else an earlier run. */
typedef struct {
    code_producer *produce;
    emitted_function code;
    bool must_prove;
} code_source;

static function_outcome produce_and_check(thread_tools *tools, const function_task *task,
                                          const code_source *source) {
    function_outcome outcome = {.kind = OUTCOME_DONE, .log = {.memory = &tools->kept}};
    pass_context context = task->context;
    context.counters = &tools->counters;
    context.solver = level_of(context.settings)->searches ? &tools->solver : NULL;
    context.log = task->wants_records ? &outcome.log : NULL;
    proof_chain chain = start_chain(tools, task);
    if (source->must_prove && source->produce != NULL && !context.settings->roundtrip) {
        context.judge = (step_judge){extend_chain, &chain};
        chain.request.haste = chain_haste(task->module);
    }
    emitted_function code = source->code;
    if ((source->produce != NULL && !source->produce(&tools->memory, &tools->scratch, task->module,
                                                     task->function_index, &context, &code)) ||
        !is_improvement(task, code.body))
        return chain.doubt == NULL ? outcome : unproved(&chain);
    check_features(tools, task, code.body);
    step_kind kind = source->produce != NULL ? STEP_EMITTED : STEP_REASONED;
    if (source->must_prove && !chain_extend(&chain, code.body, kind))
        return unproved(&chain);
    tools->counters.proved_in_part += chain.doubt != NULL;
    outcome.code.body =
        (byte_span){arena_copy(&tools->kept, code.body.data, code.body.size), code.body.size};
    if (task->wants_origins) {
        outcome.code.origins =
            arena_copy(&tools->kept, code.origins, code.origin_count * sizeof *code.origins);
        outcome.code.origin_count = code.origin_count;
    }
    return outcome;
}

/* Keeping the message may fail in its turn, which comes back here as a lack of memory. */
static function_outcome run_guarded(thread_tools *tools, const function_task *task,
                                    const code_source *source) {
    if (setjmp(tools->failure.jump) == 0)
        return produce_and_check(tools, task, source);
    const char *message = tools->failure.message;
    switch (tools->failure.kind) {
    case FAILURE_BUDGET:
        return (function_outcome){.kind = OUTCOME_OVER_BUDGET};
    case FAILURE_MEMORY:
        return (function_outcome){.kind = OUTCOME_OUT_OF_MEMORY};
    default: /* the input was validated, so even FAILURE_INPUT is about code of ours */
        return (function_outcome){.kind = OUTCOME_FAULT,
                                  .reason = arena_copy(&tools->kept, message, strlen(message) + 1)};
    }
}

void thread_tools_trim(thread_tools *tools) {
    arena_release(&tools->memory);
    arena_release(&tools->scratch);
    arena_release(&tools->proofs);
}

static void empty_arena(arena *memory, size_t body_bytes) {
    if (body_bytes > LARGE_BODY_BYTES)
        arena_release(memory);
    else
        arena_rewind(memory, (arena_mark){0});
}

static function_outcome run_task(thread_tools *tools, const function_task *task,
                                 const code_source *source) {
    if (pass_out_of_time(&task->context))
        return (function_outcome){.kind = OUTCOME_OUT_OF_TIME};
    size_t body_bytes = task->module->functions.items[task->function_index].body.size;
    tools->memory.failure = tools->scratch.failure = tools->kept.failure = &tools->failure;
    tools->proofs.failure = &tools->failure;
    tools->memory.limit = BASE_MEMORY_BYTES + MEMORY_PER_BODY_BYTE * body_bytes;
    tools->scratch.limit = tools->memory.limit;
    counters counted = tools->counters;
    function_outcome outcome = run_guarded(tools, task, source);
    if (outcome.kind == OUTCOME_OVER_BUDGET || outcome.kind == OUTCOME_OUT_OF_MEMORY)
        tools->counters = counted;
    if (outcome.kind == OUTCOME_OUT_OF_MEMORY)
        thread_tools_trim(tools);
    solver_reset(&tools->solver);
    empty_arena(&tools->memory, body_bytes);
    empty_arena(&tools->scratch, body_bytes);
    empty_arena(&tools->proofs, body_bytes);
    return outcome;
}

function_outcome task_run(thread_tools *tools, const function_task *task, code_producer *produce) {
    return run_task(
        tools, task,
        &(code_source){.produce = produce, .must_prove = task->context.settings->prove});
}

function_outcome task_examine(thread_tools *tools, const function_task *task,
                              const emitted_function *code, bool must_prove) {
    return run_task(tools, task, &(code_source){.code = *code, .must_prove = must_prove});
}

function_outcome task_optimize(thread_tools *tools, const function_task *task) {
    return task_run(tools, task, pipeline_optimize);
}

void thread_tools_release(thread_tools *tools, counters *sum) {
    counters_add(sum, &tools->counters);
    sum->solver_queries += tools->solver.statistics.queries;
    sum->solver_unknowns += tools->solver.statistics.unknowns;
    sum->solver_effort += tools->solver.statistics.effort;
    thread_tools_trim(tools);
    arena_release(&tools->kept);
    *tools = (thread_tools){0};
}
