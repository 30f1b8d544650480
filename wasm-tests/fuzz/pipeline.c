/* A libFuzzer target for the reader and the whole optimizer. Any input must give either a valid
 * module, with no failed self-check, or an error with its offset. */
#include "support/fuzz.h"

#include "support/attempt.h"
#include "wasm/identify.h"
#include "wasm/validate.h"
#include "wasm/write.h"

#include <string.h>

typedef struct {
    arena memory;
    byte_span input, output;
    bool is_valid_module;
    size_t limit;
    unsigned seed;
} trial;

/* The flags come from the input's size, so that a crashing input is a plain module. */
static void optimize(trial *run) {
    static const optimization_level levels[] = {LEVEL_1, LEVEL_Z, LEVEL_1, LEVEL_2, LEVEL_3};
    settings chosen = settings_default();
    chosen.level = levels[run->input.size % ARRAY_LENGTH(levels)];
    chosen.debuginfo = run->input.size % 2 == 0;
    chosen.jobs = 1;
    chosen.effort = 5;
    run->output =
        fuzz_run_job(&run->memory, &(job_request){.settings = &chosen}, run->input)->output;
}

static void validate(trial *run, byte_span bytes) {
    if (!wasm_is_component(bytes))
        wasm_validate_module(&run->memory, wasm_read_module(&run->memory, bytes));
}

/* Most inputs are invalid, and finding that out here saves the cost of starting a job. */
static void validate_and_optimize(void *context) {
    trial *run = context;
    validate(run, run->input);
    run->is_valid_module = !wasm_is_component(run->input);
    optimize(run);
}

static void validate_output(void *context) {
    trial *run = context;
    validate(run, run->output);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    trial run = {.input = {data, size}};
    failure caught;
    if (attempt_run(&run.memory, &caught, validate_and_optimize, &run)) {
        if (!attempt_run(&run.memory, &caught, validate_output, &run))
            fuzz_report("the output is invalid", caught.message);
    } else if (caught.kind != FAILURE_INPUT) {
        fuzz_report("not an error of the input", caught.message);
    } else if (strncmp(caught.message, "-g cannot", strlen("-g cannot")) != 0) {
        if (run.is_valid_module)
            fuzz_report("a valid module was refused", caught.message);
        if (caught.offset > size)
            fuzz_report("no offset within the input", caught.message);
    }
    arena_release(&run.memory);
    return 0;
}

static void mutate_one_body(void *context) {
    trial *run = context;
    wasm_module *module = wasm_read_module(&run->memory, run->input);
    uint32_t count = module->functions.count - module->imported_function_count;
    if (count == 0)
        return;
    uint32_t index = module->imported_function_count + run->seed / 4 % count;
    byte_span body = module->functions.items[index].body;
    uint8_t *bytes = ARENA_ARRAY(&run->memory, uint8_t, run->limit);
    memcpy(bytes, body.data, body.size);
    module->functions.items[index].body =
        (byte_span){bytes, LLVMFuzzerMutate(bytes, body.size, run->limit)};
    run->output = wasm_write_module(&run->memory, module);
}

/* Most mutations change one body and correct the sizes around it, or few would pass the reader. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t limit, unsigned seed) {
    trial run = {.input = {data, size}, .limit = limit, .seed = seed};
    failure caught;
    if (seed % 4 != 0 && size <= limit)
        attempt_run(&run.memory, &caught, mutate_one_body, &run);
    size_t mutated = run.output.size;
    if (mutated != 0 && mutated <= limit)
        memmove(data, run.output.data, mutated);
    else
        mutated = LLVMFuzzerMutate(data, size, limit);
    arena_release(&run.memory);
    return mutated;
}
