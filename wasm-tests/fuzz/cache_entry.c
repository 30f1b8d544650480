/* A libFuzzer target for what a cache entry holds, inside its frame. The input is offered as the
 * stored result of each function of the subject, and of each fragment that is searched there. It
 * must be passed over, or give a valid module. */
#include "support/fuzz.h"

#include "debug/debug.h"
#include "driver/caching/entries.h"
#include "driver/emitted.h"
#include "module/edit.h"
#include "synth/encoding.h"
#include "wasm/features.h"
#include "wasm/validate.h"

#include <string.h>

enum { INPUTS_PER_PROOF = 4, MOST_FRAGMENTS = 16, MOST_KEY_BYTES = 256 };

/* The encoded problems that optimizing the subject meets. */
static struct {
    uint8_t bytes[MOST_KEY_BYTES];
    size_t size;
} fragments[MOST_FRAGMENTS];
static uint32_t fragment_count;

static void note_fragment(void *state, byte_span key, const synth_problem *problem,
                          const synth_result *result) {
    (void)state, (void)problem;
    if (!result->found || fragment_count == MOST_FRAGMENTS || key.size > MOST_KEY_BYTES)
        return;
    memcpy(fragments[fragment_count].bytes, key.data, key.size);
    fragments[fragment_count++].size = key.size;
}

static void collect_fragments(arena *memory, byte_span module) {
    settings chosen = settings_default();
    chosen.level = LEVEL_Z;
    chosen.jobs = 1;
    job_request request = {.settings = &chosen, .observer = {.observe = note_fragment}};
    fuzz_run_job(memory, &request, module);
    if (fragment_count == 0)
        fuzz_report("the subject", "has no fragment that a search improves");
}

static void offer_to_fragments(arena *memory, byte_span entry) {
    for (uint32_t i = 0; i < fragment_count; i++) {
        synth_problem problem;
        synth_budget budget;
        synth_result result;
        if (!synth_decode_problem(memory, (byte_span){fragments[i].bytes, fragments[i].size},
                                  &problem, &budget))
            fuzz_report("a problem", "does not read back");
        if (synth_decode_result(memory, entry, &problem, &result) && result.found)
            synth_prove(&(synth_tools){memory, NULL, &(counters){0}}, &problem, &result, budget);
    }
}

/* The names of locals and the source map both follow the entry's origins. */
static void write_module(arena *memory, const function_task *task, emitted_function code) {
    static const uint8_t map[] = "{\"version\":3,\"mappings\":\"AAAA\"}";
    const module_snapshot *input =
        snapshot_of_input(memory, wasm_read_module(memory, task->module->bytes), true, 1);
    module_edit *edit = edit_begin(memory, input);
    edit_set_body(edit, task->function_index,
                  trace_emitted(memory, input, task->function_index, &code));
    debug_session session = {.settings = task->context.settings,
                             .source_map = {map, sizeof map - 1},
                             .writes_source_map = true};
    byte_span output = debug_write_module(memory, &session, edit_commit(edit));
    wasm_validate_module(memory, wasm_read_module(memory, output));
}

static void offer_to_functions(arena *memory, byte_span entry) {
    const wasm_module *module = fuzz_subject();
    settings chosen = settings_default();
    chosen.effort = 1;
    bool is_shared = entry.size % INPUTS_PER_PROOF == 0;
    thread_tools tools = {0};
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++) {
        function_task task = {
            .module = module,
            .function_index = i,
            .context = {.settings = &chosen, .features = FEATURE_ALL, .growth_allowance = 256},
            .wants_origins = true};
        function_outcome outcome;
        if (recall_entry(entry, is_shared, &tools, &task, &outcome) && outcome.code.body.size != 0)
            write_module(memory, &task, outcome.code);
    }
    thread_tools_release(&tools, &(counters){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (fragment_count == 0)
        fuzz_require(collect_fragments, fuzz_subject()->bytes, "the subject is refused");
    fuzz_require(offer_to_fragments, (byte_span){data, size}, "a fragment's entry ends the job");
    fuzz_require(offer_to_functions, (byte_span){data, size}, "a function's entry ends the job");
    return 0;
}
