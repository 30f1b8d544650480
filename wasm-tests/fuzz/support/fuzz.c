/* The parts that libFuzzer targets are made of. */
#include "fuzz.h"

#include "cli/system/files.h"
#include "cli/system/wabt.h"
#include "support/attempt.h"
#include "wasm/validate.h"

#include <stdio.h>
#include <stdlib.h>

void fuzz_report(const char *problem, const char *detail) {
    (void)fprintf(stderr, "%s: %s\n", problem, detail);
    abort();
}

typedef struct {
    arena memory;
    fuzz_check *check;
    byte_span input;
} trial;

static void run_check(void *context) {
    trial *run = context;
    run->check(&run->memory, run->input);
}

static bool passes(fuzz_check *check, byte_span input, failure *caught) {
    trial run = {.check = check, .input = input};
    bool passed = attempt_run(&run.memory, caught, run_check, &run);
    arena_release(&run.memory);
    return passed;
}

bool fuzz_accepts(fuzz_check *check, byte_span input) {
    failure caught;
    bool passed = passes(check, input, &caught);
    if (!passed && caught.kind != FAILURE_INPUT)
        fuzz_report("not an error of the input", caught.message);
    return passed;
}

void fuzz_require(fuzz_check *check, byte_span input, const char *problem) {
    failure caught;
    if (!passes(check, input, &caught))
        fuzz_report(problem, caught.message);
}

static arena lasting;
static wasm_module *subject;

static void read_subject(void *context) {
    arena *memory = context;
    subject = wasm_read_module(memory, wabt_assemble(memory, file_read(memory, SUBJECT_PATH)));
    wasm_validate_module(memory, subject);
}

const wasm_module *fuzz_subject(void) {
    failure caught;
    if (subject == NULL && !attempt_run(&lasting, &caught, read_subject, &lasting))
        fuzz_report(SUBJECT_PATH, caught.message);
    return subject;
}

settings fuzz_rewriting_settings(byte_span input) {
    settings chosen = settings_default();
    chosen.level = LEVEL_0;
    chosen.roundtrip = true;
    chosen.jobs = 1;
    chosen.only = input.size % 4 == 0 ? NULL : "^2$";
    return chosen;
}

job_result *fuzz_run_job(arena *memory, const job_request *request, byte_span module) {
    job_result *result = job_run(memory, request, module);
    if (result->counters.failed_self_checks != 0)
        fuzz_report("a self-check failed", result->warnings.items[0]);
    return result;
}
