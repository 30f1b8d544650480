/* wasm-superopt explain: a function's graph and facts before and after the passes, and what each
 * pass did. */
#include "cli/command.h"

#include "cost/loop_time.h"
#include "driver/growth.h"
#include "driver/selection.h"
#include "driver/summaries.h"
#include "facts/describe.h"
#include "graph/lift.h"
#include "graph/print.h"
#include "passes/function/pipeline.h"
#include "profile/profile.h"
#include "rules/set.h"
#include "solver/solver.h"
#include "support/level.h"
#include "synth/session.h"

typedef struct {
    option_flag dot;
    option_flag lifted;
    option_text rules;
    option_text profile;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, dot, "dot", 0, flag, "", "print Graphviz instead of text"),
    OPTION_ROW(choices, lifted, "lifted", 0, flag, "", "show only the graph as it is lifted"),
    OPTION_ROW(choices, rules, "rules", 0, text, "FILE",
               "prove these rewrite rules, and use them too"),
    OPTION_ROW(choices, profile, "profile", 0, text, "FILE", "weigh the code by this profile"),
    {0},
};

typedef struct {
    const graph *function;
    const graph_facts *facts;
    const value_demand *demands;
} fact_source;

static void write_facts(void *data, node_id node, arena *memory, byte_vector *out) {
    const fact_source *source = data;
    facts_describe(source->function, source->facts, source->demands, node, memory, out);
}

static void print_loop_times(const graph *function, const profile *measured) {
    arena_mark mark = arena_position(function->scratch);
    control_flow flow = graph_control_flow(function);
    loop_timer *timer = loop_timer_open(function, &flow, measured);
    FOR_EACH_BLOCK (function, header) {
        if (!loop_timer_measure(timer, header))
            continue;
        trip_time time = timer->time;
        (void)printf("loop at b%u: about %.2f cycles a trip%s; issue %.2f, recurrence %.2f, "
                     "mispredictions %.2f, free registers %d\n",
                     header, (double)trip_cycles(time), time.calls ? " besides its callees" : "",
                     (double)trip_issue_cycles(time), (double)time.recurrence,
                     (double)time.mispredictions, time.free_registers);
    }
    arena_rewind(function->scratch, mark);
}

static void print_graph(const graph *function, const profile *measured, bool as_dot) {
    arena_mark mark = arena_position(function->scratch);
    const graph_facts *facts = facts_compute(function);
    fact_source source = {function, facts, facts_compute_demands(function)};
    byte_vector text = {0};
    (as_dot ? graph_print_graphviz : graph_print_text)(
        function, &(node_remarks){write_facts, &source}, function->scratch, &text);
    (void)fwrite(text.items, 1, text.count, stdout);
    arena_rewind(function->scratch, mark);
    if (!as_dot)
        print_loop_times(function, measured);
}

static void explain(graph *function, pass_context context, choices chosen) {
    function->summaries = context.summaries;
    if (!chosen.dot || chosen.lifted)
        print_graph(function, context.profile, chosen.dot);
    if (chosen.lifted)
        return;
    arena memory = {.failure = function->memory->failure};
    record_log log = {.memory = &memory};
    context.log = chosen.dot ? NULL : &log;
    pipeline_transform(function, &context);
    if (!chosen.dot) {
        (void)puts("\nwhat was done");
        for (uint32_t index = 0; index < log.records.count; index++)
            (void)puts(record_line(&memory, &log.records.items[index]));
        (void)printf("\nafterwards, %zu bytes\n",
                     emit_function(function, context.settings).body.size);
    }
    arena_release(&memory);
    print_graph(function, context.profile, chosen.dot);
}

static void print_heading(const wasm_module *module, uint32_t index, byte_span name,
                          bool is_first) {
    (void)printf("%sfunction %u", is_first ? "" : "\n", index);
    (void)fputs(name.size != 0 ? " " : "", stdout);
    terminal_print_name(stdout, name);
    (void)printf(", %zu bytes\n", module->functions.items[index].body.size);
}

static int run(invocation *call) {
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    byte_span rule_text =
        chosen.rules != NULL ? command_read_file(call, chosen.rules) : (byte_span){0};
    wasm_module *module =
        wasm_read_module(call->memory, command_read_binary(call, call->operands.items[0]));
    const module_snapshot *snapshot = snapshot_of_input(call->memory, module, false, 1);
    const bool *selected = select_functions(call->memory, module, call->settings.only);
    const byte_span *names = function_names(call->memory, module);
    counters counted = {0};
    solver prover = {0};
    pass_context context = {
        .settings = &call->settings,
        .counters = &counted,
        .summaries =
            summarize_batch(call->memory, snapshot, &call->settings, SUMMARIES_WITH_VALUES, false)
                .used,
        .features = module->features,
        .solver = level_of(&call->settings)->searches ? &prover : NULL,
        .synthesis = level_of(&call->settings)->searches ? synth_session_create() : NULL,
        .rules = rule_set_load(call->memory, chosen.rules, rule_text, call->settings.effort),
    };
    if (chosen.profile != NULL)
        context.profile = profile_read(
            call->memory, module,
            &(profile_file){chosen.profile, command_read_file(call, chosen.profile)}, 1);
    uint32_t shown = 0;
    for (uint32_t index = 0; index < module->functions.count; index++) {
        if (!selected[index])
            continue;
        arena memory = {.failure = call->memory->failure};
        arena scratch = memory;
        const wasm_function *input = &module->functions.items[index];
        context.growth_allowance = growth_allowance(
            growth_budget(&call->settings, wasm_code_size(module)), input->body.size);
        if (!chosen.dot)
            print_heading(module, index, names[index], shown == 0);
        explain(graph_lift(&memory, &scratch, module, index, input->body, input->offset), context,
                chosen);
        solver_reset(&prover);
        arena_release(&memory);
        arena_release(&scratch);
        shown++;
    }
    synth_session_destroy(context.synthesis);
    if (shown == 0)
        command_fail(call, EXIT_BAD_INPUT, "%s: no function with a body%s", call->file,
                     call->settings.only != NULL ? " matches --only" : "");
    return EXIT_DONE;
}

const command command_explain = {
    .name = "explain",
    .usage = "in.wasm [--only REGEX]",
    .summary = "show a function's graph, facts and rewrites, as text or Graphviz",
    .details = "Examples:\n"
               "  wasm-superopt explain app.wasm --only '^parse$' -Oz\n"
               "  wasm-superopt explain app.wasm --only '^42$' --dot | dot -Tsvg > graph.svg\n",
    .options = rows,
    .settings = "-O effort only skip-pass",
    .run = run,
};
