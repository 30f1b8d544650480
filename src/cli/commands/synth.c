/* wasm-superopt synth: the cheapest program for a small function. */
#include "cli/advice.h"
#include "graph/lift.h"
#include "rules/prove.h"
#include "rules/search/function.h"
#include "synth/cost.h"
#include "synth/search.h"
#include "synth/specification.h"
#include "synth/text.h"
#include "wasm/decode.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

/* Five to ten seconds. */
#define DEFAULT_TICKS UINT64_C(100000000)
enum { GROWTH_FOR_SPEED = 16, FLOAT_TICKS = 10000000 };

typedef struct {
    option_text function;
    option_flag speed;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, function, "function", 'f', text, "NAME",
               "the function, by its export or name (default: the only one)"),
    OPTION_ROW(choices, speed, "speed", 0, flag, "", "look for fewest cycles instead of bytes"),
    {0},
};

static uint32_t find_function(invocation *call, const wasm_module *module, const char *name) {
    uint32_t first = module->imported_function_count, count = module->functions.count - first;
    if (name == NULL && count == 1)
        return first;
    if (name == NULL && count == 0)
        command_fail(call, EXIT_BAD_INPUT, "%s: the module defines no function", call->file);
    if (name == NULL)
        command_fail(call, EXIT_BAD_USAGE, "%s defines %u functions: choose one with --function",
                     call->file, count);
    for (uint32_t index = 0; index < module->exports.count; index++) {
        const wasm_export *export = &module->exports.items[index];
        if (export->kind == EXTERNAL_FUNCTION && export->index >= first &&
            wasm_name_is(export->name, name))
            return export->index;
    }
    for (uint32_t index = first; index < module->functions.count; index++)
        if (wasm_name_is(module->functions.items[index].name, name))
            return index;
    command_fail(call, EXIT_BAD_USAGE, "%s defines no function '%s'%s", call->file, name,
                 advice_for_function(call->memory, module, name));
}

static void print_types(const char *keyword, type_list types) {
    if (types.count > 0)
        printf(" (%s", keyword);
    for (uint32_t index = 0; index < types.count; index++)
        printf(" %s%s", wasm_type_name(types.items[index]).text,
               index + 1 == types.count ? ")" : "");
}

static void print_exports(const wasm_module *module, uint32_t function_index) {
    for (uint32_t index = 0; index < module->exports.count; index++) {
        const wasm_export *export = &module->exports.items[index];
        if (export->kind != EXTERNAL_FUNCTION || export->index != function_index)
            continue;
        printf(" (export \"");
        for (size_t at = 0; at < export->name.size; at++) {
            int byte = export->name.data[at];
            printf(byte < 0x80 && (isalnum(byte) || byte == '_') ? "%c" : "\\%02x", byte);
        }
        printf("\")");
    }
}

static void print_function(const graph *function, byte_vector code, code_cost cost) {
    printf("(module\n  (func");
    print_exports(function->module, function->function_index);
    print_types("param", function->signature.parameters);
    print_types("result", function->signature.results);
    printf("\n%.*s))\n", (int)code.count - 1, (const char *)code.items);
    printf(";; found and proved: %u bytes, %.0f cycles\n", (uint32_t)cost.bytes, cost.time);
}

static void print_result(const graph *function, const specification *whole,
                         const synth_result *result) {
    byte_vector code = {0};
    synth_write_program(function->scratch, &code, &whole->problem, result, whole->parameters,
                        function->signature.parameters.count);
    print_function(function, code, result->cost);
}

static void search_floats(const graph *function, const settings *given, bool for_speed,
                          uint32_t own_bytes) {
    numeric_request request = {.objective = for_speed ? OBJECTIVE_SPEED : OBJECTIVE_SIZE,
                               .features = (function->module->features | given->enabled_features) &
                                           ~given->disabled_features,
                               .ticks = (uint64_t)FLOAT_TICKS / 100 * given->effort,
                               .proof_budget = rule_proof_budget(given->effort) / 4,
                               .byte_limit = own_bytes + (for_speed ? GROWTH_FOR_SPEED : 0)};
    byte_vector code = {0};
    numeric_outcome outcome = function_search_numeric(function, request, &code);
    if (outcome.found)
        print_function(function, code, outcome.cost);
    else
        printf(";; found nothing cheaper\n");
    printf(";; the function as given: %u bytes\n", own_bytes);
    printf(";; exhaustive below the best: no\n");
    printf(";; candidates: %" PRIu64 " concrete, 0 symbolic; solver calls: %" PRIu64 "\n",
           outcome.candidates, outcome.proofs);
}

static int run(invocation *call) {
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    const settings *given = &call->settings;
    wasm_module *module = command_read_module(call, call->operands.items[0]);
    uint32_t index = find_function(call, module, chosen.function);
    const wasm_function *input = &module->functions.items[index];
    /* A refused specification leaves by a jump, past any release; this lasts until the exit. */
    static arena scratch;
    scratch.failure = call->memory->failure;
    graph *function = graph_lift(call->memory, &scratch, module, index, input->body, input->offset);
    wasm_reader code = wasm_read_code(call->memory, input->body, input->offset);
    uint32_t own_bytes = (uint32_t)reader_left(&code) - 1;
    if (function_is_numeric(function)) {
        search_floats(function, given, chosen.speed, own_bytes);
        arena_release(&scratch);
        return EXIT_DONE;
    }
    specification whole = specification_of(function, given->traps_never_happen);
    synth_problem *problem = &whole.problem;
    problem->objective = chosen.speed ? OBJECTIVE_SPEED : OBJECTIVE_SIZE;
    problem->bound = (code_cost){
        .bytes = own_bytes, .time = chosen.speed ? synth_problem_cost(&scratch, problem).time : 0};
    problem->byte_limit = own_bytes + (chosen.speed ? GROWTH_FOR_SPEED : 0);
    problem->sign_extension = ((module->features | given->enabled_features) &
                               ~given->disabled_features & FEATURE_SIGN_EXTENSION) != 0;
    counters counts = {0};
    synth_result result = synth_search(&(synth_tools){call->memory, NULL, &counts}, problem,
                                       synth_budget_for(given, DEFAULT_TICKS));
    if (result.found)
        print_result(function, &whole, &result);
    else
        printf(";; found nothing cheaper\n");
    printf(";; the function as given: %u bytes\n", own_bytes);
    printf(";; exhaustive below the best: %s\n", result.exhaustive ? "yes" : "no");
    printf(";; candidates: %" PRIu64 " concrete, %" PRIu64 " symbolic; solver calls: %" PRIu64 "\n",
           counts.synth_candidates, counts.synth_sketches, counts.synth_solver_calls);
    arena_release(&scratch);
    return EXIT_DONE;
}

const command command_synth = {
    .name = "synth",
    .usage = "spec.wasm",
    .summary = "print the cheapest program found for a small function",
    .details =
        "A function of integers may branch, and loop up to a bound. One with floats or vectors\n"
        "must be a single expression.\n"
        "The output is a module in the text format. The search takes up to about fifteen seconds,\n"
        "which --effort scales. With --traps-never-happen, inputs that trap do not matter.\n",
    .options = rows,
    .settings = "features effort traps-never-happen no-prune-known-bits no-prune-ranges "
                "no-prune-bivalent-bits no-prune-required-bits no-prune-forced-bits",
    .run = run,
};
