/* A libFuzzer target for source maps of the subject. Any text must be refused, or give a map that
 * is read in its turn and that copying the new module leaves as it is. */
#include "support/fuzz.h"

#include "debug/source_map.h"

#include <string.h>

static job_result *carry_over(arena *memory, const settings *chosen, byte_span module,
                              byte_span map) {
    job_request request = {.settings = chosen, .source_map = map, .writes_source_map = true};
    return fuzz_run_job(memory, &request, module);
}

static byte_span new_module;

static void copy(arena *memory, byte_span map) {
    settings chosen = settings_default();
    chosen.level = LEVEL_0;
    chosen.jobs = 1;
    byte_span once = carry_over(memory, &chosen, new_module, map)->source_map;
    byte_span twice = carry_over(memory, &chosen, new_module, once)->source_map;
    if (once.size != twice.size || memcmp(once.data, twice.data, once.size) != 0)
        fuzz_report("the map changed", "though the module did not");
}

static void rewrite(arena *memory, byte_span map) {
    settings chosen = fuzz_rewriting_settings(map);
    job_result *result = carry_over(memory, &chosen, fuzz_subject()->bytes, map);
    new_module = result->output;
    fuzz_require(copy, result->source_map, "the new map is refused");
}

static void check(arena *memory, byte_span map) {
    source_map_check(memory, fuzz_subject(), map);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_accepts(check, (byte_span){data, size});
    fuzz_accepts(rewrite, (byte_span){data, size});
    return 0;
}
