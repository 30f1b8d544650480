/* The order of the passes, and one function's way through them. */
#include "passes/pipeline.h"

#include "emit/recheck.h"
#include "graph/lift.h"
#include "graph/tidy.h"

#include <string.h>

enum {
    AT_1 = 1 << LEVEL_1,
    AT_2 = 1 << LEVEL_2,
    AT_3 = 1 << LEVEL_3,
    AT_S = 1 << LEVEL_S,
    AT_Z = 1 << LEVEL_Z,
    WITH_SOLVER = AT_2 | AT_3 | AT_S | AT_Z,
    ALWAYS = AT_1 | WITH_SOLVER,
};

typedef struct {
    const char *name;
    pass_function *run;
    uint32_t levels;
} pass;

static const pass passes[] = {
    {NULL, NULL, 0},
};

static bool is_listed(const char *names, const char *name) {
    for (size_t length = 0; names != NULL && *names != '\0';
         names += length + (names[length] == ',')) {
        length = strcspn(names, ",");
        if (length == strlen(name) && strncmp(names, name, length) == 0)
            return true;
    }
    return false;
}

static bool run_pass(graph *function, pass_context *context, const pass *step) {
    const settings *chosen = context->settings;
    if ((step->levels & 1U << chosen->level) == 0 || is_listed(chosen->skip_pass, step->name) ||
        pass_out_of_time(context))
        return false;
    arena_mark mark = arena_position(function->scratch);
    bool changed = step->run(function, context);
    arena_rewind(function->scratch, mark);
    if (changed) {
        graph_tidy(function);
        graph_check(function);
    }
    return changed;
}

void pipeline_transform(graph *function, pass_context *context) {
    for (const pass *step = passes; step->name != NULL; step++)
        run_pass(function, context, step);
}

bool pipeline_optimize(arena *memory, arena *scratch, const wasm_module *module,
                       uint32_t function_index, pass_context *context, emitted_function *result) {
    const wasm_function *input = &module->functions.items[function_index];
    graph *function =
        graph_lift(memory, scratch, module, function_index, input->body, input->offset);
    graph_check(function);
    if (!context->settings->roundtrip)
        pipeline_transform(function, context);
    *result = emit_function(function, context->settings);
    if (!context->settings->roundtrip &&
        result->body.size > input->body.size + context->growth_allowance)
        return false;
    emit_recheck(function, result);
    context->counters->functions_relifted++;
    return true;
}
