/* The command that runs when no subcommand is named: files in, the job, files out. */
#include "cli/optimize.h"

#include "cli/cache_place.h"
#include "cli/report.h"
#include "cli/summary.h"
#include "cli/system/wabt.h"
#include "debug/source_map.h"
#include "support/clock.h"
#include "wasm/identify.h"
#include "wasm/validate.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    option_text output;
    option_flag emit_text;
    option_flag quiet;
    option_optional stats;
    option_text report;
    option_list profiles;
    option_list rules;
    option_text input_map, output_map;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, output, "output", 'o', text, "FILE",
               "write here; it may be the input, or - for standard output"),
    OPTION_ROW(choices, emit_text, "emit-text", 'S', flag, "",
               "write the text format, as for an output named *.wat"),
    OPTION_ROW(choices, quiet, "quiet", 'q', flag, "", "print no progress and no summary"),
    OPTION_ROW(choices, stats, "stats", 0, optional, "json", "print what was done"),
    OPTION_ROW(choices, report, "report", 0, text, "FILE.html",
               "write a page about what was gained, and how"),
    OPTION_ROW_IN(CHANGES, choices, profiles, "profile", 0, list, "FILE",
                  "favour the code that ran most (see instrument); several are summed"),
    OPTION_ROW_IN(CHANGES, choices, rules, "rules", 0, list, "FILE",
                  "prove these rewrite rules, and use them beside the built-in ones"),
    OPTION_ROW_IN(DEBUGGING, choices, input_map, "input-source-map", 0, text, "FILE",
                  "the input's source map"),
    OPTION_ROW_IN(DEBUGGING, choices, output_map, "output-source-map", 0, text, "FILE",
                  "write the updated source map here"),
    {0},
};

static void check_writable(invocation *call, const char *path) {
    call->file = path;
    if (path != NULL)
        file_check_writable(call->memory, path);
}

static void check_extra_output(invocation *call, const choices *chosen, const char *option,
                               const char *path) {
    if (path == NULL)
        return;
    if (paths_are_one_file(path, call->operands.items[0]) ||
        (chosen->output != NULL && paths_are_one_file(path, chosen->output)))
        command_fail(call, EXIT_BAD_USAGE, "%s would overwrite the module in %s", option, path);
    check_writable(call, path);
}

/* Completes the choices, and refuses before any work what would fail after it. */
static void check_choices(invocation *call, choices *chosen) {
    if (chosen->stats != NULL && chosen->stats[0] != '\0' && strcmp(chosen->stats, "json") != 0)
        command_fail(call, EXIT_BAD_USAGE, "--stats takes no value, or json");
    if (chosen->rules.count > 1)
        command_fail(call, EXIT_BAD_USAGE, "--rules takes one file: join yours with cat");
    if (chosen->output == NULL && chosen->emit_text)
        chosen->output = "-";
    if (chosen->output == NULL && chosen->stats == NULL && chosen->report == NULL)
        command_fail(call, EXIT_BAD_USAGE, "name the output with -o FILE");
    if (chosen->output != NULL && path_has_extension(chosen->output, ".wat"))
        chosen->emit_text = true;
    if (chosen->output != NULL && path_is_standard_stream(chosen->output) && !chosen->emit_text &&
        isatty(STDOUT_FILENO))
        command_fail(call, EXIT_BAD_USAGE, "standard output is a terminal: redirect it, or add -S");
    if (chosen->output_map != NULL && (chosen->input_map == NULL || chosen->output == NULL))
        command_fail(call, EXIT_BAD_USAGE, "--output-source-map needs --input-source-map and -o");
    check_writable(call, chosen->output);
    check_extra_output(call, chosen, "--output-source-map", chosen->output_map);
    check_extra_output(call, chosen, "--report", chosen->report);
}

/* Reads the files that go with the module. */
static job_request make_request(invocation *call, const choices *chosen) {
    const option_list *paths = &chosen->profiles;
    profile_file *profiles = ARENA_ARRAY(call->memory, profile_file, paths->count);
    for (uint32_t i = 0; i < paths->count; i++)
        profiles[i] = (profile_file){paths->items[i], command_read_file(call, paths->items[i])};
    job_request request = {.settings = &call->settings,
                           .profiles = profiles,
                           .profile_count = paths->count,
                           .rules_name = chosen->rules.count > 0 ? chosen->rules.items[0] : NULL,
                           .writes_source_map = chosen->output_map != NULL,
                           .wants_records = chosen->report != NULL};
    if (request.rules_name != NULL)
        request.rules = command_read_file(call, request.rules_name);
    if (chosen->input_map != NULL)
        request.source_map = command_read_file(call, chosen->input_map);
    if (chosen->input_map != NULL && chosen->output_map != NULL &&
        strcmp(path_last_part(chosen->input_map), path_last_part(chosen->output_map)) != 0)
        request.new_map_name = path_last_part(chosen->output_map);
    if (!chosen->quiet && isatty(STDERR_FILENO))
        request.progress = progress_show;
    return request;
}

/* Here and not in the job, so that a fault of the map is reported under the map's name. */
static void check_source_map(invocation *call, const char *path, byte_span map, byte_span input) {
    const char *input_name = call->file;
    arena_mark mark = arena_position(call->memory);
    wasm_module *module = wasm_read_module(call->memory, input);
    wasm_validate_module(call->memory, module);
    call->file = path;
    source_map_check(call->memory, module, map);
    call->file = input_name;
    arena_rewind(call->memory, mark);
}

static void write_outputs(invocation *call, const choices *chosen, const finished_run *run) {
    byte_span output = run->result->output;
    if (chosen->report != NULL)
        command_write_file(call, chosen->report, report_render(call->memory, run));
    if (chosen->output != NULL)
        command_write_file(call, chosen->output,
                           chosen->emit_text ? wabt_disassemble(call->memory, output) : output);
    if (chosen->output_map != NULL)
        command_write_file(call, chosen->output_map, run->result->source_map);
}

static void tell_user(const choices *chosen, const finished_run *run) {
    for (uint32_t i = 0; i < run->result->warnings.count; i++)
        command_warn("%s", run->result->warnings.items[i]);
    bool stdout_taken = chosen->output != NULL && path_is_standard_stream(chosen->output);
    if (chosen->stats != NULL && chosen->stats[0] == '\0')
        print_statistics(stdout_taken ? stderr : stdout, run);
    else if (chosen->stats != NULL)
        print_statistics_json(stdout_taken ? stderr : stdout, run);
    else if (!chosen->quiet)
        print_summary(stderr, run);
}

static int run(invocation *call) {
    double start = clock_seconds();
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    check_choices(call, &chosen);
    choose_cache_place(call);
    job_request request = make_request(call, &chosen);
    byte_span input = command_read_binary(call, call->operands.items[0]);
    if (chosen.emit_text && wasm_is_component(input))
        command_fail(call, EXIT_BAD_INPUT, "%s: a component can be written only as binary",
                     call->file);
    if (request.writes_source_map && !wasm_is_component(input))
        check_source_map(call, chosen.input_map, request.source_map, input);
    finished_run finished = {.input_name = call->file, .input = input, .settings = &call->settings};
    finished.result = job_run(call->memory, &request, input);
    finished.seconds = clock_seconds() - start;
    if (request.progress != NULL)
        progress_clear();
    write_outputs(call, &chosen, &finished);
    tell_user(&chosen, &finished);
    return EXIT_DONE;
}

const command command_optimize = {
    .name = "",
    .usage = "in.wasm -o out.wasm",
    .summary = "make a WebAssembly module smaller and faster, with the same behaviour",
    .details = "Examples:\n"
               "  wasm-superopt app.wasm -o app.wasm                faster, in place\n"
               "  wasm-superopt -Oz app.wasm -o small.wasm          as small as it can\n"
               "  wasm-superopt --time-limit 60 a.wasm -o b.wasm    search for a minute at most\n"
               "  wasm-superopt -S f.wat                            print the result as text\n"
               "  wasm-superopt --stats=json app.wasm               only say what it would gain\n"
               "\n"
               "Exit status: 0 done; 1 bad input or I/O; 2 bad usage.\n",
    .options = rows,
    .settings = "*",
    .run = run,
};
