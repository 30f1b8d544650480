/* The order of the passes, and one function's way through them. */
#include "passes/function/pipeline.h"

#include "cost/engine.h"
#include "cost/estimate.h"
#include "cost/loop_watch.h"
#include "emit/recheck.h"
#include "graph/lift.h"
#include "graph/tidy.h"
#include "wasm/decode.h"

#include <string.h>

/* What a pass needs of the level. */
typedef enum { ALWAYS, WITH_SOLVER, DEEP, FASTEST, HOT, LAST_RUN } pass_need;

enum { MOST_REPEATS = 6 };

/* The larger a function, the likelier that a judge refuses a step, and that later ones are lost.
 * Past these sizes, the first step is judged alone, reasoning starts out plain, and each step is
 * judged alone. */
enum { LARGE_BODY_BYTES = 4096, FULLY_REASONED_BYTES = 8192, LEAPING_BODY_BYTES = 16384 };

/* Past this, the copies of the graph and the terms that the solver's passes make take too much
 * memory and time. A higher --effort raises it. */
enum { LARGEST_BODY_WITH_SOLVER = 1 << 20 };

typedef enum {
    ONCE,
    AGAIN,    /* skipped unless the graph has changed since it last ran */
    REPEATED, /* until it changes nothing */
} pass_manner;

typedef struct {
    const char *name;
    pass_function *run;
    pass_need need;
    pass_manner manner;
    bool ends_step; /* a judge sees the code after it, and may undo all since the last such row */
} pass;

static const pass passes[] = {
    {"evaluate", pass_evaluate, ALWAYS, ONCE, true},
    {"objects", pass_objects, ALWAYS, REPEATED, true},
    {"rewrite", pass_rewrite, ALWAYS, ONCE, false},
    {"rewrite-known", pass_rewrite_known, ALWAYS, ONCE, true},
    {"threading", pass_threading, ALWAYS, ONCE, true},
    {"drive-calls", pass_drive_calls, WITH_SOLVER, ONCE, false},
    {"drive", pass_drive, WITH_SOLVER, ONCE, true},
    {"evaluate", pass_evaluate, WITH_SOLVER, AGAIN, false},
    {"rewrite", pass_rewrite, WITH_SOLVER, AGAIN, true},
    {"sweep", pass_sweep, WITH_SOLVER, ONCE, true},
    {"peel", pass_peel, FASTEST, ONCE, false},
    {"tables", pass_tables, ALWAYS, ONCE, false},
    {"selects", pass_selects, ALWAYS, REPEATED, false},
    {"stores", pass_stores, ALWAYS, ONCE, false},
    {"addresses", pass_addresses, ALWAYS, ONCE, true},
    {"words", pass_words, ALWAYS, ONCE, true},
    {"threading", pass_threading, DEEP, AGAIN, false},
    {"widen-products", pass_widen_products, ALWAYS, ONCE, false},
    {"widen-carries", pass_widen_carries, ALWAYS, ONCE, true},
    {"vectorize-loops", pass_vectorize_loops, FASTEST, ONCE, false},
    {"vectorize-blocks", pass_vectorize_blocks, FASTEST, ONCE, true},
    {"rotate", pass_rotate, HOT, ONCE, false},
    {"unroll", pass_unroll, HOT, ONCE, true},
    {"evaluate", pass_evaluate, DEEP, AGAIN, false},
    {"stores", pass_stores, DEEP, AGAIN, false},
    {"addresses", pass_addresses, DEEP, AGAIN, true},
    {"synthesize-regions", pass_synthesize_regions, WITH_SOLVER, ONCE, true},
    {"heads", pass_heads, ALWAYS, ONCE, false},
    {"rewrite-demanded", pass_rewrite_demanded, ALWAYS, ONCE, false},
    {"rewrite", pass_rewrite, ALWAYS, AGAIN, true},
    {"objects", pass_objects, ALWAYS, AGAIN, true},
    {"synthesize", pass_synthesize, WITH_SOLVER, ONCE, true},
    {"synthesize-floats", pass_synthesize_floats, WITH_SOLVER, ONCE, true},
    {"rewrite-critical", pass_rewrite_critical, FASTEST, ONCE, true},
    {"reloads", pass_reloads, WITH_SOLVER, ONCE, true},
    {"tails", pass_tails, ALWAYS, REPEATED, false},
    {"sink", pass_sink, ALWAYS, ONCE, false},
    {"short-copies", pass_short_copies, FASTEST, ONCE, true},
    {"lockstep", pass_lockstep, HOT, ONCE, false},
    {"hoist", pass_hoist, HOT, ONCE, false},
    {"branches", pass_branches, FASTEST, ONCE, false},
    {"sink", pass_sink, FASTEST, AGAIN, true},
    {"layout", pass_layout, ALWAYS, ONCE, true},
    {"polish", pass_polish, LAST_RUN, ONCE, true},
    {"bases", pass_bases, LAST_RUN, ONCE, true},
};

enum { PASS_COUNT = ARRAY_LENGTH(passes) };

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
    const level_row *level = level_of(chosen);
    const bool offers[] = {[ALWAYS] = level->optimizes,           [WITH_SOLVER] = level->searches,
                           [DEEP] = level->searches_deeply,       [FASTEST] = level->favors_speed,
                           [HOT] = function->spares_instructions, [LAST_RUN] = level->only_size};
    if (!offers[step->need] || (step->need == LAST_RUN) != context->is_last_run ||
        settings_skip_pass(chosen, step->name) || !run_once(function, context, step))
        return false;
    for (uint32_t repeat = 1; step->manner == REPEATED && repeat < MOST_REPEATS; repeat++)
        if (!run_once(function, context, step))
            break;
    return true;
}

/* Credits a step with the bytes that it saved, for `explain` and the report. */
static void credit(const graph *function, pass_context *context, const char *name, size_t *size) {
    if (context->log == NULL)
        return;
    size_t now = cost_emitted_bytes(function, context->settings);
    record_saving(context->log, name, *size, now);
    *size = now;
}

typedef struct {
    graph *function;
    pass_context *context;
    size_t size; /* as last emitted, if records are wanted */
    bool changed[PASS_COUNT];
    bool refused[PASS_COUNT];  /* by the judge */
    loop_watch watch;          /* it has no loops at -Oz */
    emitted_function accepted; /* the last code that the judge accepted, which is the graph's */
} progress;

/* These would find by other means what `evaluate` did. */
static bool stands_in_for_evaluate(pass_function *run) {
    return run == pass_rewrite_known || run == pass_sweep || run == pass_synthesize ||
           run == pass_synthesize_regions;
}

/* A pass that the judge could not follow would only do the same again. */
static bool was_refused(const progress *state, uint32_t index) {
    pass_function *run = passes[index].run;
    for (uint32_t earlier = 0; earlier < index; earlier++)
        if (state->refused[earlier] && passes[earlier].run == run)
            return true;
    return state->function->reasoning == REASONING_REUSE && stands_in_for_evaluate(run);
}

/* Returns whether any changed the graph. */
static bool run_rows(progress *state, uint32_t first, uint32_t end) {
    bool any = false;
    for (uint32_t index = first; index < end; index++) {
        if ((passes[index].manner == AGAIN && !has_new_work(state->changed, index)) ||
            was_refused(state, index) || !run_row(state->function, state->context, &passes[index]))
            continue;
        any = state->changed[index] = true;
        credit(state->function, state->context, passes[index].name, &state->size);
        /* Only these make new loops. */
        if (passes[index].need == FASTEST || passes[index].need == HOT)
            loop_watch_note(&state->watch, state->function);
    }
    return any;
}

static bool is_accepted(progress *state, const graph *version, step_kind kind) {
    const pass_context *context = state->context;
    arena_mark mark = arena_position(version->memory);
    emitted_function code = emit_function(version, context->settings);
    bool accepted = context->judge.accepts(context->judge.state, code.body, kind);
    if (accepted)
        state->accepted = code;
    else
        arena_rewind(version->memory, mark);
    return accepted;
}

/* What a step changes besides the graph. */
typedef struct {
    counters counted;
    uint32_t allowance, recorded;
    size_t size;
} bookkeeping;

static bookkeeping read_books(const progress *state) {
    const pass_context *context = state->context;
    return (bookkeeping){*context->counters, context->growth_allowance,
                         context->log != NULL ? context->log->records.count : 0, state->size};
}

static void go_back(progress *state, const graph *before, const bookkeeping *books) {
    pass_context *context = state->context;
    *state->function = *before;
    *context->counters = books->counted;
    context->growth_allowance = books->allowance;
    state->size = books->size;
    if (context->log != NULL)
        context->log->records.count = books->recorded;
    if (state->watch.cycles.count > before->blocks.count)
        state->watch.cycles.count = before->blocks.count;
}

/* Rows that have changed the graph, and are yet to be judged. */
typedef struct {
    const graph *before; /* a copy */
    bookkeeping books;
    uint32_t first, end;
} pending_step;

typedef enum { ACCEPTED, SLOWER, UNPROVED } step_outcome;

static step_outcome judge_version(progress *state, const graph *version, step_kind kind) {
    if (loop_watch_find_slower(&state->watch, version) != 0)
        return SLOWER;
    return state->context->judge.accepts == NULL || is_accepted(state, version, kind) ? ACCEPTED
                                                                                      : UNPROVED;
}

/* Undoes the later steps too, which may run again. */
static void undo_step(progress *state, const pending_step *step, step_outcome outcome) {
    pass_context *context = state->context;
    go_back(state, step->before, &step->books);
    ++*(outcome == SLOWER ? &context->counters->steps_slower : &context->counters->steps_unproved);
    for (uint32_t index = step->first; index < PASS_COUNT; index++) {
        bool is_blamed = state->changed[index] && index < step->end;
        state->refused[index] = is_blamed && outcome == UNPROVED;
        if (is_blamed)
            record_remark(context->log, "pass %s was undone, %s", passes[index].name,
                          outcome == SLOWER ? "since it would slow a loop" : "for want of a proof");
        state->changed[index] = false;
    }
}

/* Runs rows from `*row` on, until `most` steps have changed the graph. Returns how many have.
 * Without a judge each pass is a step. */
static uint32_t take_steps(progress *state, uint32_t *row, uint32_t most, pending_step *steps) {
    const graph *before = NULL;
    uint32_t count = 0;
    while (*row < PASS_COUNT && count < most) {
        uint32_t first = (*row)++;
        while (state->context->judge.accepts != NULL && !passes[*row - 1].ends_step)
            ++*row;
        if (before == NULL)
            before = graph_clone(state->function, state->function->memory);
        steps[count] = (pending_step){before, read_books(state), first, *row};
        if (run_rows(state, first, *row)) {
            before = NULL;
            count++;
        }
    }
    return count;
}

static step_kind kind_of_rows(const progress *state, uint32_t first, uint32_t end) {
    step_kind kind = STEP_LOCAL;
    for (uint32_t index = first; index < end; index++) {
        pass_function *run = passes[index].run;
        if (!state->changed[index] || run == pass_layout || run == pass_polish)
            continue;
        bool drives = run == pass_drive || run == pass_drive_calls;
        if (drives || state->function->reasoning == REASONING_FULL)
            kind |= STEP_REASONED;
        if (drives)
            kind &= ~(unsigned)STEP_LOCAL;
    }
    return kind;
}

/* Returns the first step that is not accepted, or NULL. Most often they can be judged as one. */
static const pending_step *judge_steps(progress *state, const pending_step *steps, uint32_t count,
                                       step_outcome *outcome) {
    if (count > 1 &&
        judge_version(state, state->function,
                      STEP_LEAP | kind_of_rows(state, steps[0].first, PASS_COUNT)) == ACCEPTED)
        return NULL;
    for (uint32_t index = 0; index < count; index++) {
        *outcome =
            judge_version(state, index + 1 < count ? steps[index + 1].before : state->function,
                          kind_of_rows(state, steps[index].first, steps[index].end));
        if (*outcome != ACCEPTED)
            return &steps[index];
    }
    return NULL;
}

static size_t input_size_of(const graph *function) {
    return function->module->functions.items[function->function_index].body.size;
}

/* How many steps to take before they are judged, while none but `evaluate` has been undone. */
static uint32_t leap_from(const progress *state, uint32_t row) {
    size_t size = input_size_of(state->function);
    if (state->context->judge.accepts == NULL || size > LEAPING_BODY_BYTES)
        return 1;
    return row == 0 && (size > LARGE_BODY_BYTES || state->function->reasoning != REASONING_FULL)
               ? 1
               : PASS_COUNT;
}

/* The first step includes the way into the graph and out again. That alone may be what the judge
 * cannot follow, and then no later step has a chance. In a large function, asking costs too much.
 */
static bool is_hopeless(progress *state) {
    return state->accepted.body.size == 0 && input_size_of(state->function) <= LARGE_BODY_BYTES &&
           !is_accepted(state, state->function, STEP_EMITTED);
}

/* If `evaluate` is not proved, it runs again with less reasoning, and so do all later passes. */
static void run_in_steps(progress *state) {
    pending_step steps[PASS_COUNT];
    graph *function = state->function;
    bool leaps = true;
    for (uint32_t row = 0; row < PASS_COUNT;) {
        step_outcome outcome = ACCEPTED;
        uint32_t count = take_steps(state, &row, leaps ? leap_from(state, row) : 1, steps);
        const pending_step *refused = judge_steps(state, steps, count, &outcome);
        if (refused == NULL)
            continue;
        undo_step(state, refused, outcome);
        if (outcome == UNPROVED && refused->first == 0 && function->reasoning != REASONING_REUSE) {
            function->reasoning =
                function->reasoning == REASONING_FULL ? REASONING_PLAIN : REASONING_REUSE;
            state->refused[0] = false;
            row = 0;
            continue;
        }
        if (outcome == UNPROVED && is_hopeless(state))
            return;
        row = refused->end;
        leaps = false;
    }
}

static void apply_context(graph *function, const pass_context *context) {
    size_t size = input_size_of(function);
    function->summaries = context->summaries;
    function->spares_instructions = level_of(context->settings)->favors_speed &&
                                    (context->profile != NULL || size <= LARGEST_LIKELY_HOT_BYTES);
}

static graph *lift(arena *memory, arena *scratch, const wasm_module *module, uint32_t index,
                   const pass_context *context) {
    const wasm_function *input = &module->functions.items[index];
    graph *function = graph_lift(memory, scratch, module, index, input->body, input->offset);
    apply_context(function, context);
    return function;
}

/* Passes seldom slow a loop, so all of them run before the time model is asked. If it objects, they
 * start again from the input, a step at a time. */
static void run_at_once(progress *state) {
    graph *function = state->function;
    bookkeeping books = read_books(state);
    if (!run_rows(state, 0, PASS_COUNT) || loop_watch_find_slower(&state->watch, function) == 0)
        return;
    go_back(state,
            lift(function->memory, function->scratch, function->module, function->function_index,
                 state->context),
            &books);
    memset(state->changed, 0, sizeof state->changed);
    state->watch.cycles.count = 0;
    loop_watch_note(&state->watch, function);
    run_in_steps(state);
}

/* Returns the graph's code if a judge has seen it, and otherwise an empty body. */
static emitted_function transform(graph *function, pass_context *context) {
    size_t input_size = input_size_of(function);
    progress state = {.function = function,
                      .context = context,
                      .size = input_size,
                      .watch = {.measured = context->profile}};
    credit(function, context, "emit", &state.size);
    if (!level_of(context->settings)->only_size)
        loop_watch_note(&state.watch, function);
    if (context->judge.accepts == NULL) {
        run_at_once(&state);
        return state.accepted;
    }
    /* Where speed is the aim, the passes on loops need all that is known. */
    if (input_size > FULLY_REASONED_BYTES && !level_of(context->settings)->favors_speed)
        function->reasoning = REASONING_PLAIN;
    run_in_steps(&state);
    return state.accepted;
}

void pipeline_transform(graph *function, pass_context *context) {
    apply_context(function, context);
    (void)transform(function, context);
}

const char *pipeline_pass_name(uint32_t index) {
    return index < PASS_COUNT ? passes[index].name : NULL;
}

static uint32_t count_null_checks(arena *memory, byte_span body) {
    uint32_t count = 0;
    wasm_reader code = wasm_read_code(memory, body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);)
        count += next.opcode == OP_REF_AS_NON_NULL;
    return count;
}

/* The emitter needs a check where the input passed several references as a block's results. */
static bool adds_null_checks(const graph *function, byte_span before, byte_span after) {
    return (function->module->features & FEATURE_GC) != 0 &&
           count_null_checks(function->scratch, after) >
               count_null_checks(function->scratch, before);
}

static bool is_too_large_for_level(const settings *chosen, uint64_t body_bytes) {
    return level_of(chosen)->searches && !chosen->roundtrip &&
           body_bytes > LARGEST_BODY_WITH_SOLVER &&
           body_bytes * 100 > (uint64_t)LARGEST_BODY_WITH_SOLVER * chosen->effort;
}

bool pipeline_optimize(arena *memory, arena *scratch, const wasm_module *module,
                       uint32_t function_index, pass_context *context, emitted_function *result) {
    const wasm_function *input = &module->functions.items[function_index];
    if (is_too_large_for_level(context->settings, input->body.size))
        arena_fail(memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "too large for this level");
    graph *function = lift(memory, scratch, module, function_index, context);
    size_t largest =
        context->settings->roundtrip ? SIZE_MAX : input->body.size + context->growth_allowance;
    *result = context->settings->roundtrip ? (emitted_function){0} : transform(function, context);
    if (result->body.size == 0)
        *result = emit_function(function, context->settings);
    if (result->body.size > largest ||
        (!context->settings->roundtrip && adds_null_checks(function, input->body, result->body)))
        return false;
    emit_recheck(function, result);
    context->counters->functions_relifted++;
    return true;
}
