/* Brotli's best quality takes longer than all of -O1, so a rough one goes first, and settles the
 * matter if it shows a gain that its error could not explain. A module that has lost is replaced by
 * the input with only the last phase of passes, and if that loses too, by the input. */
#include "driver/download.h"

#include "cost/compressed.h"
#include "driver/module_passes.h"
#include "passes/module/measure.h"
#include "support/level.h"

enum {
    LITTLE_LOSS = 256, /* bytes of download that a change to little code may cost */
    CHANCE_BYTES = 64,
    /* The rough quality's error: one part in so many of the whole, and of the tables of numbers. */
    ROUGH_ERROR = 40,
    TABLE_ERROR = 3,
    VERSION_ERROR = 1000, /* between two releases of brotli */
};

static size_t rewritten_bytes(const module_snapshot *snapshot) {
    size_t sum = 0;
    for (uint32_t index = 0; index < snapshot->wasm->functions.count; index++)
        if (snapshot->functions[index].is_rewritten)
            sum += snapshot->wasm->functions.items[index].body.size;
    return sum;
}

static bool is_plainly_smaller(job *work, const module_snapshot *output, byte_span old) {
    measurement pair[] = {{old, .quality = BROTLI_ROUGH_QUALITY},
                          {output->wasm->bytes, .quality = BROTLI_ROUGH_QUALITY}};
    measure_all(work->memory, &work->store, output->jobs, pair, ARRAY_LENGTH(pair));
    size_t most = pair[1].size + pair[1].size / ROUGH_ERROR + CHANCE_BYTES;
    return most < pair[0].size &&
           most + measure_tables(work->memory, &work->store, output->wasm) / TABLE_ERROR <
               pair[0].size;
}

/* `old` is the input's download. An edited snapshot has no custom sections. */
static bool keeps_promise(job *work, const module_snapshot *output, byte_span old) {
    byte_span new = output->wasm->bytes;
    if (wasm_code_size(output->wasm) > wasm_code_size(output->input))
        return false;
    if (output->wasm == output->input || (new.size <= LITTLE_CODE &&new.size <= old.size))
        return true;
    int quality = brotli_quality_for(new.size > old.size ? new.size : old.size);
    if (quality == BROTLI_BEST_QUALITY && is_plainly_smaller(work, output, old))
        return true;
    int old_quality = brotli_quality_for(old.size);
    if (pass_out_of_time(&work->context))
        quality = old_quality = BROTLI_QUICK_QUALITY;
    measurement pair[] = {{old, .quality = old_quality}, {new, .quality = quality}};
    measure_all(work->memory, &work->store, output->jobs, pair, ARRAY_LENGTH(pair));
    work->result->counters.downloads_measured += quality == BROTLI_BEST_QUALITY;
    if (new.size <= old.size && rewritten_bytes(output) <= LITTLE_CODE)
        return pair[1].size <= pair[0].size + LITTLE_LOSS;
    return pair[1].size + pair[1].size / VERSION_ERROR <= pair[0].size;
}

/* What was said of the changes that are given up goes with them, but not what was said of the work.
 */
static void take_back_result(job_result *result, const job_result *before) {
    job_result undone = *result;
    *result = *before;
    result->warnings = undone.warnings;
#define KEEP(field) result->counters.field = undone.counters.field
    KEEP(body_bytes);
    KEEP(body_bytes_lifted);
    KEEP(body_bytes_fallen_back);
    KEEP(functions_fallen_back);
    KEEP(functions_out_of_time);
    KEEP(functions_over_budget);
    KEEP(functions_out_of_memory);
    KEEP(failed_self_checks);
    KEEP(downloads_measured);
#undef KEEP
    result->counters.downloads_fallen_back++;
}

bool promises_download(const settings *chosen) {
    return !level_of(chosen)->favors_speed && !chosen->raw_size && !chosen->roundtrip &&
           !settings_skip_pass(chosen, DOWNLOAD_CHECK_PASS);
}

const module_snapshot *optimize_within_download(job *work, const module_snapshot *input) {
    job_result before = *work->result;
    const module_snapshot *output = optimize_code(work, input);
    if (!promises_download(work->settings))
        return output;
    byte_span old = wasm_standard_bytes(work->memory, input->wasm);
    if (keeps_promise(work, output, old))
        return output;
    take_back_result(work->result, &before);
    output = arrange_code(work, input);
    if (keeps_promise(work, output, old))
        return output;
    take_back_result(work->result, &before);
    return input;
}
