/* A libFuzzer target for DWARF. The input is a module, whose functions are rewritten under -g. It
 * must be refused, or give a module whose DWARF is accepted in its turn. */
#include "support/fuzz.h"

#include "support/attempt.h"
#include "wasm/identify.h"
#include "wasm/write.h"

#include <string.h>

static void copy_with_dwarf(arena *memory, byte_span module) {
    settings chosen = settings_default();
    chosen.level = LEVEL_0;
    chosen.debuginfo = true;
    chosen.jobs = 1;
    fuzz_run_job(memory, &(job_request){.settings = &chosen}, module);
}

static void rewrite(arena *memory, byte_span module) {
    settings chosen = fuzz_rewriting_settings(module);
    chosen.debuginfo = true;
    byte_span output = fuzz_run_job(memory, &(job_request){.settings = &chosen}, module)->output;
    fuzz_require(copy_with_dwarf, output, "the new DWARF is refused");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_accepts(rewrite, (byte_span){data, size});
    return 0;
}

typedef struct {
    arena memory;
    byte_span input;
    size_t limit;
    unsigned seed;
    byte_vector output;
} mutation;

static void mutate_one_section(void *context) {
    mutation *change = context;
    arena *memory = &change->memory;
    const wasm_module *module = wasm_read_module(memory, change->input);
    index_vector candidates = {0};
    for (uint32_t i = 0; i < module->sections.count; i++)
        if (span_starts_with(module->sections.items[i].name, ".debug_"))
            VECTOR_PUSH(memory, &candidates, i);
    if (candidates.count == 0)
        return;
    const wasm_section *chosen =
        &module->sections.items[candidates.items[change->seed % candidates.count]];
    uint8_t *payload = ARENA_ARRAY(memory, uint8_t, change->limit);
    size_t size = chosen->payload.size;
    memcpy(payload, chosen->payload.data, size);
    /* Units state their lengths, so most changes of size would be refused at once. */
    bool keeps_size = size != 0 && change->seed / 16 % 4 != 0;
    size_t new_size = LLVMFuzzerMutate(payload, size, keeps_size ? size : change->limit);
    size_t start = wasm_offset_of(module, chosen->raw);
    bytes_append(memory, &change->output, change->input.data, start);
    wasm_write_custom_section(memory, &change->output, chosen->name,
                              (byte_span){payload, keeps_size ? size : new_size});
    size_t end = start + chosen->raw.size;
    bytes_append(memory, &change->output, change->input.data + end, change->input.size - end);
}

/* Changes one .debug_ section and corrects its size. The rest is the pipeline target's business. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t limit, unsigned seed) {
    mutation change = {.input = {data, size}, .limit = limit, .seed = seed};
    failure caught;
    if (size <= limit && attempt_run(&change.memory, &caught, mutate_one_section, &change) &&
        change.output.count != 0 && change.output.count <= limit) {
        size = change.output.count;
        memcpy(data, change.output.items, size);
    } else {
        size = LLVMFuzzerMutate(data, size, limit);
    }
    arena_release(&change.memory);
    return size;
}
