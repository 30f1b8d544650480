/* A libFuzzer target for profiles of the subject. Any text must be refused, or give counts that
 * the optimizer can use. */
#include "support/fuzz.h"

enum { INPUTS_PER_JOB = 64 };

static void optimize(arena *memory, byte_span text) {
    settings chosen = settings_default();
    chosen.level = LEVEL_3;
    chosen.effort = 0;
    chosen.jobs = 1;
    job_request request = {
        .settings = &chosen, .profiles = &(profile_file){"input", text}, .profile_count = 1};
    fuzz_run_job(memory, &request, fuzz_subject()->bytes);
}

static void read_profile(arena *memory, byte_span text) {
    const wasm_module *module = fuzz_subject();
    const profile *counts = profile_read(memory, module, &(profile_file){"input", text}, 1);
    bool has_calls = false;
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++)
        has_calls |= profile_heat(counts, i) != HEAT_COLD;
    if (has_calls && profile_total_work(counts) == 0)
        fuzz_report("no work was done", "though a function was called");
    if (text.size % INPUTS_PER_JOB == 0)
        fuzz_require(optimize, text, "the job refuses the profile");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_accepts(read_profile, (byte_span){data, size});
    return 0;
}
