/* The order of the passes, and one function's way through them. */
#include "passes/pipeline.h"

#include "emit/recheck.h"
#include "graph/lift.h"
#include "graph/tidy.h"
#include "passes/addresses.h"
#include "passes/drive.h"
#include "passes/evaluate.h"
#include "passes/heads.h"
#include "passes/hoist.h"
#include "passes/layout.h"
#include "passes/lockstep.h"
#include "passes/rewrite.h"
#include "passes/selects.h"
#include "passes/sink.h"
#include "passes/stores.h"
#include "passes/sweep.h"
#include "passes/synthesize.h"
#include "passes/tables.h"
#include "passes/tails.h"
#include "passes/threading.h"

#include <inttypes.h>
#include <string.h>

/* Sets of levels. */
enum {
    FASTEST = 1 << LEVEL_3,
    DEEP = FASTEST | 1 << LEVEL_Z,
    WITH_SOLVER = DEEP | 1 << LEVEL_2 | 1 << LEVEL_S,
    ALWAYS = WITH_SOLVER | 1 << LEVEL_1,
};

enum { MOST_REPEATS = 6 };

typedef enum {
    ONCE,
    AGAIN,    /* skipped unless the graph has changed since it last ran */
    REPEATED, /* until it changes nothing */
} pass_manner;

typedef struct {
    const char *name;
    pass_function *run;
    uint32_t levels;
    pass_manner manner;
    pass_choice last_choice; /* the smallest that includes it */
} pass;

static const pass passes[] = {
    {"evaluate", pass_evaluate, ALWAYS, ONCE, ALL_PASSES},
    {"rewrite", pass_rewrite, ALWAYS, ONCE, LOCAL_PASSES},
    {"rewrite-known", pass_rewrite_known, ALWAYS, ONCE, LOCAL_PASSES},
    {"threading", pass_threading, ALWAYS, ONCE, PLAIN_PASSES},
    {"drive-calls", pass_drive_calls, WITH_SOLVER, ONCE, ALL_PASSES},
    {"drive", pass_drive, WITH_SOLVER, ONCE, ALL_PASSES},
    {"evaluate", pass_evaluate, WITH_SOLVER, AGAIN, ALL_PASSES},
    {"rewrite", pass_rewrite, WITH_SOLVER, AGAIN, ALL_PASSES},
    {"sweep", pass_sweep, WITH_SOLVER, ONCE, ALL_PASSES},
    {"tables", pass_tables, ALWAYS, ONCE, LOCAL_PASSES},
    {"selects", pass_selects, ALWAYS, REPEATED, PLAIN_PASSES},
    {"stores", pass_stores, ALWAYS, ONCE, LOCAL_PASSES},
    {"addresses", pass_addresses, ALWAYS, ONCE, LOCAL_PASSES},
    {"threading", pass_threading, DEEP, AGAIN, ALL_PASSES},
    {"rotate", pass_rotate, FASTEST, ONCE, ALL_PASSES},
    {"unroll", pass_unroll, FASTEST, ONCE, ALL_PASSES},
    {"evaluate", pass_evaluate, DEEP, AGAIN, ALL_PASSES},
    {"stores", pass_stores, DEEP, AGAIN, ALL_PASSES},
    {"addresses", pass_addresses, DEEP, AGAIN, ALL_PASSES},
    {"synthesize-regions", pass_synthesize_regions, WITH_SOLVER, ONCE, ALL_PASSES},
    {"heads", pass_heads, ALWAYS, ONCE, PLAIN_PASSES},
    {"rewrite-demanded", pass_rewrite_demanded, ALWAYS, ONCE, LOCAL_PASSES},
    {"rewrite", pass_rewrite, ALWAYS, AGAIN, LOCAL_PASSES},
    {"synthesize", pass_synthesize, WITH_SOLVER, ONCE, ALL_PASSES},
    {"tails", pass_tails, ALWAYS, REPEATED, PLAIN_PASSES},
    {"sink", pass_sink, ALWAYS, ONCE, PLAIN_PASSES},
    {"lockstep", pass_lockstep, FASTEST, ONCE, ALL_PASSES},
    {"hoist", pass_hoist, FASTEST, ONCE, ALL_PASSES},
    {"layout", pass_layout, ALWAYS, ONCE, PLAIN_PASSES},
};

enum { PASS_COUNT = ARRAY_LENGTH(passes) };

/* `names` has commas between them, and may be NULL. */
static bool is_listed(const char *names, const char *name) {
    for (size_t length = 0; names != NULL && *names != '\0';
         names += length + (names[length] == ',')) {
        length = strcspn(names, ",");
        if (length == strlen(name) && strncmp(names, name, length) == 0)
            return true;
    }
    return false;
}

static bool run_once(graph *function, pass_context *context, const pass *step) {
    if (pass_out_of_time(context))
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

/* Whether the graph has changed since the last earlier row with the same pass. */
static bool has_new_work(const bool *changed, uint32_t index) {
    for (uint32_t after = index; after > 0 && passes[after - 1].run != passes[index].run; after--)
        if (changed[after - 1])
            return true;
    return false;
}

static bool run_row(graph *function, pass_context *context, const pass *step) {
    const settings *chosen = context->settings;
    if (context->passes > step->last_choice || (step->levels & 1U << chosen->level) == 0 ||
        is_listed(chosen->skip_pass, step->name) || !run_once(function, context, step))
        return false;
    for (uint32_t repeat = 1; step->manner == REPEATED && repeat < MOST_REPEATS; repeat++)
        if (!run_once(function, context, step))
            break;
    return true;
}

/* Credits a step with the bytes that it saved, for `explain` and the report. */
static void note_saving(const graph *function, pass_context *context, const char *name,
                        size_t *size) {
    if (context->notes == NULL)
        return;
    arena_mark mark = arena_position(function->memory);
    size_t now = emit_function(function, context->settings).body.size;
    arena_rewind(function->memory, mark);
    pass_note(function, context, "pass %s saved %" PRId64 " bytes", name,
              (int64_t)*size - (int64_t)now);
    *size = now;
}

void pipeline_transform(graph *function, pass_context *context) {
    size_t size = function->module->functions.items[function->function_index].body.size;
    note_saving(function, context, "emit", &size);
    bool changed[PASS_COUNT] = {false};
    for (uint32_t index = 0; index < PASS_COUNT; index++) {
        if (passes[index].manner == AGAIN && !has_new_work(changed, index))
            continue;
        changed[index] = run_row(function, context, &passes[index]);
        if (changed[index])
            note_saving(function, context, passes[index].name, &size);
    }
}

const char *pipeline_pass_name(uint32_t index) {
    return index < PASS_COUNT ? passes[index].name : NULL;
}

bool pipeline_optimize(arena *memory, arena *scratch, const wasm_module *module,
                       uint32_t function_index, pass_context *context, emitted_function *result) {
    const wasm_function *input = &module->functions.items[function_index];
    graph *function =
        graph_lift(memory, scratch, module, function_index, input->body, input->offset);
    size_t largest =
        context->settings->roundtrip ? SIZE_MAX : input->body.size + context->growth_allowance;
    if (!context->settings->roundtrip)
        pipeline_transform(function, context);
    *result = emit_function(function, context->settings);
    if (result->body.size > largest)
        return false;
    emit_recheck(function, result);
    context->counters->functions_relifted++;
    return true;
}
