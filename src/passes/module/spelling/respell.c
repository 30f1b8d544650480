/* Writes each body anew so that it repeats more of the bytes before it, and so compresses better.
 * Its size stays; what changes is the local that each variable has, and which way round an
 * operation or a branch is written. The functions are spelled in runs that know nothing of each
 * other, so a run is the unit of work for a thread and for the cache. */
#include "module/kernels.h"
#include "passes/module/pass.h"
#include "passes/module/spelling/speller.h"
#include "support/clock.h"
#include "support/level.h"
#include "support/parallel.h"
#include "support/text.h"

enum {
    LEAST_CODE = 1 << 10, /* below which there is too little to repeat */
    RUN_BYTES = 1 << 20,
    LARGEST_BODY = 1 << 19,
    MOST_ROUNDS = 100,
};

typedef struct {
    index_vector functions;
    uint32_t size; /* of their bodies */
    /* The new bodies one after another, and then the shift of each of their bytes if origins are
     * tracked. Empty if time ran out. */
    byte_span result;
    uint32_t faults;
} function_run;

typedef struct {
    const module_snapshot *base;
    const module_pass_context *context;
    spelling_effort effort;
    VECTOR(function_run) runs;
} respelling;

/* A spare local makes a frame a word larger, and a flip gains the least for its time. */
static spelling_effort effort_of(const settings *chosen) {
    const level_row *level = level_of(chosen);
    uint64_t rounds = !level->favors_size ? 1U + level->searches : level->searches_deeply ? 12 : 3;
    rounds = (rounds * chosen->effort + 99) / 100;
    return (spelling_effort){.rounds = chosen->keep_locals    ? 0
                                       : rounds < MOST_ROUNDS ? (uint32_t)rounds
                                                              : MOST_ROUNDS,
                             .spare_locals = level->favors_size ? 3 : 0,
                             .flips = level->only_size};
}

/* DWARF says where the variables of a body are for as long as nothing has rewritten it. */
static bool may_respell(const respelling *work, uint32_t index) {
    bool keeps_variables =
        work->context->settings->debuginfo && work->context->positions.table != NULL;
    return work->base->wasm->functions.items[index].body.size <= LARGEST_BODY &&
           (work->base->functions[index].is_rewritten || !keeps_variables);
}

static void divide_into_runs(arena *memory, respelling *work) {
    const wasm_module *module = work->base->wasm;
    size_t size = wasm_code_size(module);
    size_t longest = level_of(work->context->settings)->only_size ? 2 * RUN_BYTES : RUN_BYTES;
    const bool *is_kernel = kernels_find(memory, work->base, work->context->settings);
    size_t share = size / (size / longest + 1);
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        if (is_kernel[index] || !may_respell(work, index))
            continue;
        if (work->runs.count == 0 || VECTOR_LAST(&work->runs).size > share)
            VECTOR_PUSH(memory, &work->runs, (function_run){0});
        VECTOR_PUSH(memory, &VECTOR_LAST(&work->runs).functions, index);
        VECTOR_LAST(&work->runs).size += (uint32_t)module->functions.items[index].body.size;
    }
}

/* All that the result depends on. It begins with the old bodies. */
static byte_span describe_run(arena *memory, const respelling *work, const function_run *run) {
    const wasm_module *module = work->base->wasm;
    byte_vector text = {0};
    VECTOR_RESERVE(memory, &text, run->size + 8 * run->functions.count);
    for (uint32_t place = 0; place < run->functions.count; place++) {
        byte_span body = module->functions.items[run->functions.items[place]].body;
        bytes_append(memory, &text, body.data, body.size);
    }
    for (uint32_t place = 0; place < run->functions.count; place++) {
        uint32_t index = run->functions.items[place];
        type_list parameters = wasm_function_signature(module, index).parameters;
        wasm_write_unsigned(memory, &text, module->functions.items[index].body.size);
        wasm_write_unsigned(memory, &text, parameters.count);
        for (uint32_t local = 0; local < parameters.count && local < SHORT_LOCALS; local++)
            wasm_write_type(memory, &text, parameters.items[local]);
    }
    text_append(memory, &text, "respell %u %u %u %d %d", run->size, work->effort.rounds,
                work->effort.spare_locals, work->effort.flips, work->base->tracks_origins);
    return span_of(text);
}

static size_t result_size(const respelling *work, const function_run *run) {
    return (size_t)run->size * (work->base->tracks_origins ? 2 : 1);
}

static byte_span spell_run(arena *memory, const respelling *work, function_run *run,
                           byte_span old_bodies) {
    const wasm_module *module = work->base->wasm;
    uint8_t *bytes = ARENA_ARRAY(memory, uint8_t, (size_t)2 * run->size);
    speller state = speller_create(memory, old_bodies, work->effort);
    run->faults = 0;
    for (uint32_t place = 0, offset = 0; place < run->functions.count; place++) {
        if (work->context->deadline > 0 && clock_seconds() >= work->context->deadline)
            return (byte_span){0};
        uint32_t index = run->functions.items[place];
        byte_span body = module->functions.items[index].body;
        spelling new = {bytes + offset, (int8_t *)bytes + run->size + offset};
        run->faults += !spell_body(&state, wasm_function_signature(module, index), body, new);
        offset += (uint32_t)body.size;
    }
    return (byte_span){bytes, result_size(work, run)};
}

static void recall_or_spell(void *data, uint32_t item, arena *kept, arena *scratch) {
    const respelling *work = data;
    function_run *run = &work->runs.items[item];
    const synth_store *store = &work->context->store;
    byte_span key = describe_run(scratch, work, run);
    byte_vector recalled = {0};
    bool is_recalled = store->load != NULL && store->load(store->state, scratch, key, &recalled) &&
                       recalled.count == result_size(work, run);
    byte_span result = is_recalled
                           ? span_of(recalled)
                           : spell_run(scratch, work, run, (byte_span){key.data, run->size});
    if (!is_recalled && store->save != NULL && result.size != 0 && run->faults == 0)
        store->save(store->state, key, result);
    run->result = (byte_span){arena_copy(kept, result.data, result.size), result.size};
}

/* The origins that the old body's bytes have after their shifts. */
static origin_vector shift_origins(arena *memory, traced_body old, const int8_t *shifts) {
    body_writer writer = {.memory = memory, .tracks_origins = true};
    for (uint32_t start = 0, end = 0; start < old.bytes.size; start = end) {
        while (end < old.bytes.size && shifts[end] == shifts[start])
            end++;
        if (shifts[start] == SHIFT_OF_INVERTED) {
            origin_run origin = body_origin(old, start);
            origin.kind = origin.kind == ORIGIN_INVERTED ? ORIGIN_DERIVED : ORIGIN_INVERTED;
            body_begin_run(&writer, origin);
            bytes_append(memory, &writer.bytes, old.bytes.data + start, 1);
            continue;
        }
        uint32_t source = (uint32_t)((int32_t)start + shifts[start]);
        body_copy(&writer, old, source, source + end - start);
    }
    return writer.origins;
}

/* Returns how many bodies have changed. */
static uint32_t take_run(module_edit *edit, const function_run *run) {
    uint32_t changed = 0;
    const uint8_t *next = run->result.data;
    for (uint32_t place = 0; place < run->functions.count && run->result.size != 0; place++) {
        traced_body old = edit_body(edit, run->functions.items[place]);
        traced_body new = {.bytes = {next, old.bytes.size}};
        next += old.bytes.size;
        if (spans_are_equal(old.bytes, new.bytes))
            continue;
        if (edit->base->tracks_origins)
            new.origins =
                shift_origins(edit->memory, old, (const int8_t *)new.bytes.data + run->size);
        edit_set_body(edit, run->functions.items[place], new);
        changed++;
    }
    return changed;
}

bool pass_respell(module_edit *edit, const module_pass_context *context) {
    if (context->settings->raw_size || wasm_code_size(edit->base->wasm) < LEAST_CODE)
        return false;
    respelling work = {edit->base, context, .effort = effort_of(context->settings)};
    divide_into_runs(edit->memory, &work);
    parallel_plan plan = {.jobs = edit->base->jobs, .run = recall_or_spell, .state = &work};
    for (uint32_t run = 0; run < work.runs.count; run++)
        VECTOR_PUSH(edit->memory, &plan.tasks, (pool_task){run, work.runs.items[run].size});
    parallel_run(edit->memory, &plan);
    uint32_t changed = 0, faults = 0;
    for (uint32_t run = 0; run < work.runs.count; run++) {
        changed += take_run(edit, &work.runs.items[run]);
        faults += work.runs.items[run].faults;
    }
    context->counters->bodies_respelled += changed;
    context->counters->failed_self_checks += faults;
    return changed != 0 || faults != 0;
}
