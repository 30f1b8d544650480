/* Cache keys for whole functions. A key covers all that the function's outcome depends on and
 * little else, so that an edit elsewhere in the module leaves it as it was. */
#ifndef DRIVER_CACHING_FINGERPRINT_H
#define DRIVER_CACHING_FINGERPRINT_H

#include "cache/key.h"
#include "driver/job.h"
#include "driver/task.h"
#include "wasm/decode.h"

typedef struct {
    cache_key shared; /* the tool, the rules, the profile and the module's declarations */
    cache_key
        *functions; /* by index: its code, the summaries that it sees, and its small callees */
} module_fingerprint;

/* The context's synthesis session, if it has one, must be this module's. `checked` is as in a
 * task. */
module_fingerprint fingerprint_module(arena *memory, const wasm_module *module,
                                      const job_request *request, const pass_context *context,
                                      const call_summary *checked);
cache_key fingerprint_task(arena *memory, const module_fingerprint *module,
                           const function_task *task);

/* The settings that can change a function's outcome, as bytes that only this build reads back. */
void settings_encode(arena *memory, byte_vector *out, const settings *chosen);
settings settings_decode(wasm_reader *reader);

#endif
