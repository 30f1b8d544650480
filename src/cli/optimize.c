/* The command that runs when no subcommand is named: files in, the job, files out. */
#include "cli/optimize.h"

#include "cli/advice.h"
#include "cli/cache_place.h"
#include "cli/file_uses.h"
#include "cli/report.h"
#include "cli/summary.h"
#include "cli/symbol_files.h"
#include "cli/system/destination.h"
#include "cli/system/format.h"
#include "cli/system/process.h"
#include "cli/system/progress.h"
#include "cli/system/wabt.h"
#include "debug/source_map.h"
#include "driver/selection.h"
#include "support/clock.h"
#include "wasm/identify.h"
#include "wasm/validate.h"

#include <string.h>

typedef struct {
    option_text output;
    option_flag emit_text;
    option_flag quiet;
    option_optional stats;
    option_text report;
    option_list profiles;
    option_list rules;
    option_text input_map, output_map;
    option_text symbol_map, output_symbol_map;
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
    OPTION_ROW_IN(DEBUGGING, choices, symbol_map, "symbol-map", 0, text, "FILE",
                  "update this map of INDEX:NAME lines, such as app.js.symbols, in place"),
    OPTION_ROW_IN(DEBUGGING, choices, output_symbol_map, "output-symbol-map", 0, text, "FILE",
                  "write the updated symbol map here instead"),
    {0},
};

/* A map that is updated in place is the only copy, so the module that it then fits must be kept. */
static void check_symbol_map_choices(invocation *call, const choices *chosen) {
    if (chosen->output_symbol_map != NULL && chosen->symbol_map == NULL)
        command_fail(call, EXIT_BAD_USAGE, "--output-symbol-map needs --symbol-map");
    if (chosen->symbol_map != NULL && chosen->output == NULL)
        command_fail(call, EXIT_BAD_USAGE, "--symbol-map needs -o");
    if (chosen->symbol_map == NULL || chosen->output_symbol_map != NULL)
        return;
    destination map = destination_of_input(call->memory, chosen->symbol_map);
    destination module = destination_find(call->memory, chosen->output);
    if (map.kind == DESTINATION_STREAM && map.status.type != FILE_FOLDER)
        command_fail(call, EXIT_BAD_USAGE, "a symbol map from a stream needs --output-symbol-map");
    if (module.status.type == FILE_DEVICE)
        command_fail(call, EXIT_BAD_USAGE,
                     "-o names a device, so --symbol-map needs --output-symbol-map");
}

/* Completes the choices, and refuses before any work what would fail after it. */
static void check_choices(invocation *call, choices *chosen) {
    if (chosen->stats != NULL && chosen->stats[0] != '\0' && strcmp(chosen->stats, "json") != 0)
        command_fail(call, EXIT_BAD_USAGE, "--stats takes no value, or json");
    if (chosen->rules.count > 1)
        command_fail(call, EXIT_BAD_USAGE, "--rules takes one file: join yours with cat");
    check_symbol_map_choices(call, chosen);
    if (chosen->output == NULL && chosen->emit_text)
        chosen->output = "-";
    if (chosen->output == NULL && chosen->stats == NULL && chosen->report == NULL)
        command_fail(call, EXIT_BAD_USAGE, "name the output with -o FILE");
    if (chosen->output != NULL && path_has_extension(chosen->output, ".wat"))
        chosen->emit_text = true;
    if (chosen->output != NULL && path_is_standard_stream(chosen->output) && !chosen->emit_text &&
        stream_is_terminal(stdout))
        command_fail(call, EXIT_BAD_USAGE, "standard output is a terminal: redirect it, or add -S");
    if (chosen->output_map != NULL && (chosen->input_map == NULL || chosen->output == NULL))
        command_fail(call, EXIT_BAD_USAGE, "--output-source-map needs --input-source-map and -o");
}

static const char *new_symbol_map_path(const choices *chosen) {
    return chosen->output_symbol_map != NULL ? chosen->output_symbol_map : chosen->symbol_map;
}

static file_uses list_files(invocation *call, const choices *chosen) {
    file_uses uses = {.call = call};
    file_uses_read(&uses, CONTENT_MODULE, call->operands.items[0]);
    file_uses_read(&uses, CONTENT_SOURCE_MAP, chosen->input_map);
    file_uses_read(&uses, CONTENT_SYMBOL_MAP, chosen->symbol_map);
    for (uint32_t i = 0; i < chosen->profiles.count; i++)
        file_uses_read(&uses, CONTENT_PROFILE, chosen->profiles.items[i]);
    for (uint32_t i = 0; i < chosen->rules.count; i++)
        file_uses_read(&uses, CONTENT_RULES, chosen->rules.items[i]);
    file_uses_cache(&uses);
    file_uses_write(&uses, CONTENT_MODULE, "-o", chosen->output);
    file_uses_write(&uses, CONTENT_SOURCE_MAP, "--output-source-map", chosen->output_map);
    file_uses_write(&uses, CONTENT_SYMBOL_MAP,
                    chosen->output_symbol_map != NULL ? "--output-symbol-map" : "--symbol-map",
                    new_symbol_map_path(chosen));
    file_uses_write(&uses, CONTENT_REPORT, "--report", chosen->report);
    return uses;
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
    if (!chosen->quiet && stream_is_terminal(stderr))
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

/* What to say about a symbol map that no longer fits a module, once indices have moved; or NULL. */
static const char *symbol_map_warning(const invocation *call, const choices *chosen,
                                      byte_span input) {
    arena *memory = call->memory;
    const char *input_path = call->operands.items[0];
    if (chosen->output == NULL || chosen->output_symbol_map != NULL ||
        destination_find(memory, chosen->output).status.type == FILE_DEVICE)
        return NULL;
    if (chosen->symbol_map != NULL) {
        if (paths_are_one_file(memory, input_path, chosen->output) ||
            !symbol_file_belongs_to(memory, chosen->symbol_map, input_path))
            return NULL;
        return format_string(
            memory,
            "%s now describes the output and no longer %s; --output-symbol-map would keep both",
            chosen->symbol_map, input_path);
    }
    const char *path = symbol_file_beside(memory, input_path, input);
    if (path == NULL)
        path = symbol_file_beside(memory, chosen->output, input);
    return path == NULL
               ? NULL
               : format_string(memory,
                               "functions have new indices, so %s does not fit the output; "
                               "--symbol-map updates it, and --keep-function-indices keeps it true",
                               path);
}

/* They join the job's, so that --stats=json has them too. */
static void add_warnings(const invocation *call, const choices *chosen, byte_span input,
                         job_result *result) {
    const char *only = call->settings.only;
    if (only != NULL && !selection_matches_any(call->memory, input, only))
        VECTOR_PUSH(call->memory, &result->warnings, advice_for_unmatched_only(call));
    const char *warning =
        result->function_indices.count != 0 ? symbol_map_warning(call, chosen, input) : NULL;
    if (warning != NULL)
        VECTOR_PUSH(call->memory, &result->warnings, warning);
}

/* The module goes last, so that whoever watches it finds its maps ready. */
static void write_outputs(invocation *call, const choices *chosen, const finished_run *run,
                          const symbol_file *symbols) {
    arena *memory = call->memory;
    const job_result *result = run->result;
    VECTOR(output_file) files = {0};
    if (chosen->report != NULL)
        VECTOR_PUSH(memory, &files, (output_file){chosen->report, report_render(memory, run)});
    if (chosen->output_map != NULL)
        VECTOR_PUSH(memory, &files, (output_file){chosen->output_map, result->source_map});
    if (chosen->symbol_map != NULL && result->function_indices.count != 0)
        VECTOR_PUSH(memory, &files,
                    (output_file){new_symbol_map_path(chosen),
                                  symbol_map_write(memory,
                                                   symbol_map_with_added(memory, symbols->symbols,
                                                                         result->added_functions),
                                                   result->function_indices.items)});
    else if (chosen->output_symbol_map != NULL)
        VECTOR_PUSH(memory, &files, (output_file){chosen->output_symbol_map, symbols->text});
    if (chosen->output != NULL)
        VECTOR_PUSH(memory, &files,
                    (output_file){chosen->output, chosen->emit_text
                                                      ? wabt_disassemble(memory, result->output)
                                                      : result->output});
    command_write_files(call, files.items, files.count);
}

static void tell_user(const choices *chosen, const finished_run *run, FILE *statistics) {
    for (uint32_t i = 0; i < run->result->warnings.count; i++)
        command_warn("%s", run->result->warnings.items[i]);
    if (chosen->stats != NULL && chosen->stats[0] == '\0')
        print_statistics(statistics, run);
    else if (chosen->stats != NULL)
        print_statistics_json(statistics, run);
    else if (!chosen->quiet)
        print_summary(stderr, run);
}

static int run(invocation *call) {
    double start = clock_seconds();
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    check_choices(call, &chosen);
    choose_cache_place(call);
    file_uses uses = list_files(call, &chosen);
    file_uses_check(&uses);
    FILE *statistics = file_uses_take_standard_output(&uses) ? stderr : stdout;
    job_request request = make_request(call, &chosen);
    byte_span input = command_read_binary(call, call->operands.items[0]);
    if (chosen.emit_text && wasm_is_component(input))
        command_fail(call, EXIT_BAD_INPUT, "%s: a component can be written only as binary",
                     call->file);
    if (request.writes_source_map && !wasm_is_component(input))
        check_source_map(call, chosen.input_map, request.source_map, input);
    symbol_file symbols = {0};
    if (chosen.symbol_map != NULL)
        symbols = symbol_file_read(call, chosen.symbol_map, input);
    job_result *result = job_run(call->memory, &request, input);
    progress_clear();
    add_warnings(call, &chosen, input, result);
    finished_run finished = {call->memory,    call->file, input,
                             &call->settings, result,     clock_seconds() - start};
    write_outputs(call, &chosen, &finished, &symbols);
    tell_user(&chosen, &finished, statistics);
    return EXIT_DONE;
}

const command command_optimize = {
    .name = "",
    .usage = "in.wasm -o out.wasm",
    .summary = "make a WebAssembly module smaller or faster, with the same behaviour",
    .details = "Examples:\n"
               "  wasm-superopt app.wasm -o app.wasm                smaller, in place\n"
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
