/* The optimizer's stages, run on text. */
#include "modules.h"

#include "graph/lift.h"

graph *test_lift(const char *text) {
    const wasm_module *module = test_module(text);
    uint32_t index = module->functions.count - 1;
    const wasm_function *last = &module->functions.items[index];
    return graph_lift(test_arena(), test_arena(), module, index, last->body, last->offset);
}

job_result *test_optimize(const char *text, const settings *chosen) {
    job_request request = {.settings = chosen};
    job_result *result = job_run(test_arena(), &request, test_assemble(text));
    if (result->counters.failed_self_checks != 0)
        ck_abort_msg("%s", result->warnings.items[0]);
    return result;
}
