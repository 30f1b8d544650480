/* The command that runs when no subcommand is named: files in, the job, files out. */
#include "cli/optimize.h"

#include "cli/advice.h"
#include "cli/cache_place.h"
#include "cli/converge.h"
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

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *input;
    const prepared_input *prepared; /* or NULL */
    option_text output;
    option_flag in_place;
    option_flag converge;
    option_flag emit_text;
    option_flag quiet, progress;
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
    OPTION_ROW(choices, in_place, "in-place", 'i', flag, "",
               "replace the input; there may then be several"),
    OPTION_ROW(choices, emit_text, "emit-text", 'S', flag, "",
               "write the text format, as for an output named *.wat"),
    OPTION_ROW(choices, quiet, "quiet", 'q', flag, "", "print no progress and no summary"),
    OPTION_ROW(choices, progress, "progress", 0, flag, "",
               "show progress even where standard error is no terminal"),
    OPTION_ROW(choices, stats, "stats", 0, optional, "json", "print what was done"),
    OPTION_ROW(choices, report, "report", 0, text, "FILE.html",
               "write a page about what was gained, and how"),
    OPTION_ROW_IN(CHANGES, choices, profiles, "profile", 0, list, "FILE",
                  "favour the code that ran most (see instrument); several are summed"),
    OPTION_ROW_IN(CHANGES, choices, rules, "rules", 0, list, "FILE",
                  "prove these rewrite rules, and use them beside the built-in ones"),
    OPTION_ROW_IN(EFFORT, choices, converge, "converge", 'c', flag, "",
                  "optimize the output again, until a round gains less than 0.1%"),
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
    if (chosen->converge && chosen->profiles.count != 0)
        command_fail(call, EXIT_BAD_USAGE,
                     "--converge takes no --profile, which fits only the input");
    check_symbol_map_choices(call, chosen);
    if (chosen->output == NULL && chosen->emit_text)
        chosen->output = "-";
    if (chosen->output == NULL && chosen->stats == NULL && chosen->report == NULL &&
        chosen->prepared == NULL)
        command_fail(call, EXIT_BAD_USAGE, "name the output with -o FILE");
    if (chosen->output != NULL && chosen->prepared == NULL &&
        path_has_extension(chosen->output, ".wat"))
        chosen->emit_text = true;
    if (chosen->output != NULL && path_is_standard_stream(chosen->output) && !chosen->emit_text &&
        stream_is_terminal(stdout))
        command_fail(call, EXIT_BAD_USAGE, "standard output is a terminal: redirect it, or add -S");
    if (chosen->output_map != NULL && (chosen->input_map == NULL || chosen->output == NULL))
        command_fail(call, EXIT_BAD_USAGE, "--output-source-map needs --input-source-map and -o");
}

static const char *new_symbol_map_path(const choices *chosen) {
    if (chosen->prepared != NULL && chosen->prepared->symbol_map_path != NULL)
        return chosen->prepared->symbol_map_path;
    return chosen->output_symbol_map != NULL ? chosen->output_symbol_map : chosen->symbol_map;
}

static file_uses list_files(invocation *call, const choices *chosen) {
    file_uses uses = {.call = call};
    file_uses_read(&uses, CONTENT_MODULE, chosen->input);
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
    if (chosen->prepared != NULL && chosen->prepared->source_map.size != 0)
        request.source_map = chosen->prepared->source_map;
    else if (chosen->input_map != NULL)
        request.source_map = command_read_file(call, chosen->input_map);
    if (chosen->input_map != NULL && chosen->output_map != NULL &&
        strcmp(path_last_part(chosen->input_map), path_last_part(chosen->output_map)) != 0)
        request.new_map_name = path_last_part(chosen->output_map);
    if (chosen->progress || (!chosen->quiet && stream_is_terminal(stderr)))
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
    const char *input_path = chosen->input;
    if (chosen->output == NULL || chosen->prepared != NULL || chosen->output_symbol_map != NULL ||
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
                          byte_span symbols) {
    arena *memory = call->memory;
    const job_result *result = run->result;
    VECTOR(output_file) files = {0};
    if (chosen->report != NULL)
        VECTOR_PUSH(memory, &files, (output_file){chosen->report, report_render(memory, run)});
    if (chosen->output_map != NULL)
        VECTOR_PUSH(memory, &files, (output_file){chosen->output_map, result->source_map});
    const char *map_path = new_symbol_map_path(chosen);
    if (map_path != NULL && (map_path != chosen->symbol_map || result->function_indices.count != 0))
        VECTOR_PUSH(memory, &files, (output_file){map_path, symbols});
    if (chosen->output != NULL)
        VECTOR_PUSH(memory, &files,
                    (output_file){chosen->output, chosen->emit_text
                                                      ? wabt_disassemble(memory, result->output)
                                                      : result->output});
    command_write_files(call, files.items, files.count);
}

static void tell_user(const invocation *call, const choices *chosen, const finished_run *run,
                      FILE *statistics) {
    const char *place =
        call->operands.count > 1 ? format_string(call->memory, "%s: ", chosen->input) : "";
    for (uint32_t i = 0; i < run->result->warnings.count; i++)
        command_warn("%s%s", place, run->result->warnings.items[i]);
    if (chosen->stats != NULL && chosen->stats[0] == '\0')
        print_statistics(statistics, run);
    else if (chosen->stats != NULL)
        print_statistics_json(statistics, run);
    else if (!chosen->quiet)
        print_summary(stderr, run);
}

static byte_span read_module(invocation *call, const choices *chosen, const job_request *request,
                             const char *prepared_name) {
    call->file = prepared_name;
    byte_span input = chosen->prepared != NULL ? chosen->prepared->module
                                               : command_read_binary(call, chosen->input);
    if (chosen->emit_text && wasm_is_component(input))
        command_fail(call, EXIT_BAD_INPUT, "%s: a component can be written only as binary",
                     call->file);
    if (request->writes_source_map && !wasm_is_component(input))
        check_source_map(call, chosen->input_map, request->source_map, input);
    return input;
}

static byte_span read_symbols(invocation *call, const choices *chosen, byte_span input) {
    if (chosen->prepared != NULL && chosen->prepared->symbol_map_path != NULL)
        return chosen->prepared->symbols;
    return chosen->symbol_map != NULL ? symbol_file_read(call, chosen->symbol_map, input)
                                      : (byte_span){0};
}

static void append_sections(arena *memory, job_result *result, byte_span sections) {
    byte_vector whole = {0};
    bytes_append(memory, &whole, result->output.data, result->output.size);
    bytes_append(memory, &whole, sections.data, sections.size);
    result->output = span_of(whole);
    result->counters.input_bytes += sections.size;
    result->counters.output_bytes += sections.size;
}

static file_uses check_all(invocation *call, choices *chosen) {
    check_choices(call, chosen);
    file_uses uses = list_files(call, chosen);
    file_uses_check(&uses);
    return uses;
}

static void optimize_one(invocation *call, choices *chosen) {
    arena *memory = call->memory;
    double start = clock_seconds();
    const char *prepared_name = call->file;
    file_uses uses = check_all(call, chosen);
    FILE *statistics = file_uses_take_standard_output(&uses) ? stderr : stdout;
    job_request request = make_request(call, chosen);
    byte_span input = read_module(call, chosen, &request, prepared_name);
    byte_span symbols = read_symbols(call, chosen, input);
    job_result *result = job_run(memory, &request, input);
    bool has_symbols = symbols.size != 0;
    symbols = has_symbols ? symbols_after_job(memory, symbols, result) : symbols;
    if (chosen->converge)
        converge(memory, request, result, has_symbols ? &symbols : NULL, start);
    progress_clear();
    add_warnings(call, chosen, input, result);
    if (chosen->prepared != NULL && chosen->prepared->appendix.size != 0)
        append_sections(memory, result, chosen->prepared->appendix);
    finished_run finished = {memory,          call->file, input,
                             &call->settings, result,     clock_seconds() - start};
    write_outputs(call, chosen, &finished, symbols);
    tell_user(call, chosen, &finished, statistics);
}

static choices in_place_choices(const choices *chosen, const char *path) {
    choices own = *chosen;
    own.input = own.output = path;
    return own;
}

/* So that a bad file among them is found before any is replaced. */
static void check_in_place(invocation *call, const choices *chosen, const char *path) {
    arena_mark mark = arena_position(call->memory);
    choices own = in_place_choices(chosen, path);
    check_all(call, &own);
    byte_span bytes = command_read_binary(call, path);
    if (!wasm_is_component(bytes))
        wasm_validate_module(call->memory, wasm_read_module(call->memory, bytes));
    call->file = NULL;
    arena_rewind(call->memory, mark);
}

/* The operands, with each file once however often and by whatever paths it is named. */
static word_list distinct_modules(invocation *call) {
    word_list paths = {0};
    VECTOR(destination) places = {0};
    for (uint32_t i = 0; i < call->operands.count; i++) {
        const char *path = call->operands.items[i];
        destination place = destination_of_input(call->memory, path);
        if (path_is_standard_stream(path) ||
            (place.kind == DESTINATION_STREAM && place.status.type != FILE_FOLDER))
            command_fail(call, EXIT_BAD_USAGE, "--in-place takes files, and %s is none", path);
        bool is_new = true;
        for (uint32_t j = 0; j < places.count && is_new; j++)
            is_new = !destinations_are_one(&place, &places.items[j]) ||
                     strcmp(path_last_part(place.path), path_last_part(places.items[j].path)) != 0;
        if (is_new) {
            VECTOR_PUSH(call->memory, &paths, path);
            VECTOR_PUSH(call->memory, &places, place);
        }
    }
    return paths;
}

static void optimize_in_place(invocation *call, const choices *chosen) {
    if (chosen->output != NULL || chosen->emit_text)
        command_fail(call, EXIT_BAD_USAGE, "--in-place takes neither -o nor -S");
    word_list paths = distinct_modules(call);
    if (paths.count > 1 && (chosen->report != NULL || chosen->profiles.count != 0 ||
                            chosen->input_map != NULL || chosen->symbol_map != NULL))
        command_fail(call, EXIT_BAD_USAGE, "a report, a profile or a map is of one module");
    for (uint32_t i = 0; i < paths.count && paths.count > 1; i++)
        check_in_place(call, chosen, paths.items[i]);
    for (uint32_t i = 0; i < paths.count; i++) {
        arena_mark mark = arena_position(call->memory);
        choices own = in_place_choices(chosen, paths.items[i]);
        optimize_one(call, &own);
        call->file = NULL;
        arena_rewind(call->memory, mark);
    }
}

static int run_on(invocation *call, const prepared_input *prepared) {
    choices chosen = {.prepared = prepared};
    command_parse(call, &chosen, 1, UINT32_MAX);
    if (!chosen.in_place)
        command_limit_operands(call, 1);
    choose_cache_place(call);
    chosen.input = call->operands.items[0];
    if (chosen.in_place)
        optimize_in_place(call, &chosen);
    else
        optimize_one(call, &chosen);
    return EXIT_DONE;
}

static int run(invocation *call) {
    return run_on(call, NULL);
}

int optimize_with(invocation *call, word_list words, const prepared_input *prepared) {
    VECTOR_PUSH(call->memory, &words, NULL);
    call->command = &command_optimize;
    call->arguments = words.items;
    return run_on(call, prepared);
}

void optimize_add_user_flags(arena *memory, word_list *words) {
    const char *flags = getenv("WASM_SUPEROPT_FLAGS");
    words_append(memory, words, flags != NULL ? flags : "");
}

const command command_optimize = {
    .name = "",
    .usage = "in.wasm -o out.wasm",
    .summary = "make a WebAssembly module smaller or faster, with the same behaviour",
    .details = "Examples:\n"
               "  wasm-superopt app.wasm -o app.wasm                smaller, in place\n"
               "  wasm-superopt -Oz app.wasm -o small.wasm          as small as it can\n"
               "  wasm-superopt -i dist/*.wasm                      several, each in place\n"
               "  wasm-superopt --time-limit 60 a.wasm -o b.wasm    search for a minute at most\n"
               "  wasm-superopt -S f.wat                            print the result as text\n"
               "  wasm-superopt --stats=json app.wasm               only say what it would gain\n"
               "\n"
               "Exit status: 0 done; 1 bad input or I/O; 2 bad usage.\n",
    .options = rows,
    .settings = "*",
    .run = run,
};
