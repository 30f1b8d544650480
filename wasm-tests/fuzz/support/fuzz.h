/* What the libFuzzer targets share. docs/testing.md says how to run one. */
#ifndef FUZZ_SUPPORT_FUZZ_H
#define FUZZ_SUPPORT_FUZZ_H

#include "driver/job.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t limit, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t limit);

/* Ends the run, and libFuzzer saves the input. */
_Noreturn void fuzz_report(const char *problem, const char *detail);

/* Runs `check` with an arena of its own. Returns false if that refuses the input as bad; any other
 * failure is reported. */
typedef void fuzz_check(arena *memory, byte_span input);
bool fuzz_accepts(fuzz_check *check, byte_span input);

/* The same, where a refusal is the `problem` too. */
void fuzz_require(fuzz_check *check, byte_span input, const char *problem);

/* subject.wat, validated. It lasts as long as the process. */
const wasm_module *fuzz_subject(void);

/* Settings under which a job rewrites functions at the least cost. The input's size chooses
 * between all of them and some, so that the others only move. */
settings fuzz_rewriting_settings(byte_span input);

/* job_run, which reports a failed self-check. */
job_result *fuzz_run_job(arena *memory, const job_request *request, byte_span module);

#endif
