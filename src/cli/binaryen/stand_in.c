/* A call is served in one of three ways: by our optimizer alone, by the real tool and then our
 * optimizer, or by the real tool alone. In the second, the real one writes into a temporary folder,
 * so that the caller's outputs are written once, together, and may be pipes. */
#include "cli/binaryen/stand_in.h"

#include "cli/advice.h"
#include "cli/binaryen/real.h"
#include "cli/binaryen/sections.h"
#include "cli/help.h"
#include "cli/system/destination.h"
#include "cli/system/format.h"
#include "cli/system/wabt.h"
#include "support/attempt.h"
#include "wasm/identify.h"
#include "wasm/validate.h"

#include <string.h>
#include <strings.h>

/* The newest Binaryen whose flags are in the table. */
#define KNOWN_VERSION "132"

const char *const stand_in_tools[] = {"wasm-opt",
                                      "wasm-metadce",
                                      "wasm-emscripten-finalize",
                                      "wasm-ctor-eval",
                                      "wasm2js",
                                      "wasm-split",
                                      "wasm-merge",
                                      "wasm-dis",
                                      "wasm-as",
                                      NULL};

const char *stand_in_tool_of(arena *memory, const char *program) {
    const char *name = path_last_part(program);
    for (const char *const *tool = stand_in_tools; *tool != NULL; tool++)
        if (strcasecmp(name, *tool) == 0 ||
            strcasecmp(name, format_string(memory, "%s.exe", *tool)) == 0)
            return *tool;
    return NULL;
}

static _Noreturn void fail_without_real(const invocation *call, const char *tool,
                                        const char *cause) {
    command_fail(call, EXIT_BAD_INPUT,
                 "%s needs the real %s, which was not found: install Binaryen and put it on PATH, "
                 "or name it with 'wasm-superopt setup --binaryen'",
                 cause, tool);
}

static int status_of(const invocation *call, const char *tool, program_outcome ended) {
    if (ended.error != 0)
        command_fail(call, EXIT_BAD_INPUT, "cannot run the real %s: %s", tool,
                     strerror(ended.error));
    if (ended.was_killed)
        command_fail(call, EXIT_BAD_INPUT, "the real %s was killed", tool);
    return ended.status;
}

static word_list all_words(const invocation *call) {
    word_list words = {0};
    for (const char *const *next = call->arguments; *next != NULL; next++)
        VECTOR_PUSH(call->memory, &words, *next);
    return words;
}

static int run_real_alone(const invocation *call, const char *tool, const char *cause) {
    program_outcome ended = {0};
    if (!real_run(call, tool, all_words(call), &ended))
        fail_without_real(call, tool, cause);
    return status_of(call, tool, ended);
}

/* It may be a flag of a later Binaryen, and may ask for anything. */
static int run_with_unknown(const invocation *call, const char *tool, const char *flag) {
    program_outcome ended = {0};
    if (!real_run(call, tool, all_words(call), &ended))
        command_fail(call, EXIT_BAD_USAGE, "unknown option %s, and no real %s to give it to%s",
                     flag, tool, advice_for_wasm_opt_flag(call->memory, flag));
    int status = status_of(call, tool, ended);
    if (status == EXIT_DONE)
        command_warn("%s is unknown here, so the real %s ran alone", flag, tool);
    return status;
}

typedef struct {
    const invocation *call;
    const char *tool;
    const binaryen_request *request;
    const char *module_path, *map_path, *symbols_path;
    bool was_found;
    program_outcome ended;
    prepared_input *input;
} first_run;

static void run_in_folder(void *context) {
    first_run *run = context;
    arena *memory = run->call->memory;
    const binaryen_request *request = run->request;
    word_list words = request->for_real;
    VECTOR_PUSH(memory, &words, format_string(memory, "--output=%s", run->module_path));
    if (request->output_map != NULL)
        VECTOR_PUSH(memory, &words, format_string(memory, "--output-source-map=%s", run->map_path));
    if (request->symbol_map != NULL)
        VECTOR_PUSH(memory, &words, format_string(memory, "--symbolmap=%s", run->symbols_path));
    run->was_found = real_run(run->call, run->tool, words, &run->ended);
    if (!run->was_found || run->ended.error != 0 || run->ended.was_killed || run->ended.status != 0)
        return;
    run->input->module = file_read(memory, run->module_path);
    if (request->output_map != NULL)
        run->input->source_map = file_read(memory, run->map_path);
    if (request->symbol_map != NULL)
        run->input->symbols = file_read(memory, run->symbols_path);
}

static int run_real_first(invocation *call, const char *tool, const binaryen_request *request,
                          prepared_input *input) {
    arena *memory = call->memory;
    const char *folder = NULL;
    int error = folder_make_temporary(memory, &folder);
    if (error != 0)
        command_fail(call, EXIT_BAD_INPUT, "cannot make a temporary folder: %s", strerror(error));
    first_run run = {call,
                     tool,
                     request,
                     path_inside(memory, folder, "module.wasm"),
                     path_inside(memory, folder, "module.map"),
                     path_inside(memory, folder, "module.symbols"),
                     .input = input};
    call->file = format_string(memory, "the output of the real %s", tool);
    failure caught;
    bool succeeded = attempt_run(memory, &caught, run_in_folder, &run);
    const char *made[] = {run.module_path, run.map_path, run.symbols_path, folder};
    for (size_t i = 0; i < ARRAY_LENGTH(made); i++)
        (void)file_remove(made[i]);
    if (!succeeded)
        attempt_pass_on(memory, &caught);
    if (!run.was_found)
        fail_without_real(call, tool, request->needs_real);
    /* A flag may enable the very proposal that a pass has just lowered away. */
    call->settings.enabled_features = 0;
    return status_of(call, tool, run.ended);
}

/* wasm-opt knows text by its content, and not by its file's name. */
static byte_span read_input(invocation *call, const char *path) {
    byte_span bytes = command_read_binary(call, path);
    size_t start = 0;
    while (start < bytes.size && bytes.data[start] != '\0' && strchr(" \t\r\n", bytes.data[start]))
        start++;
    bool is_text = start < bytes.size && (bytes.data[start] == '(' || bytes.data[start] == ';');
    return is_text ? wabt_assemble(call->memory, bytes) : bytes;
}

typedef struct {
    invocation *call;
    const char *path;
} reading;

static void read_and_validate(void *context) {
    const reading *trial = context;
    arena *memory = trial->call->memory;
    wasm_validate_module(memory, wasm_read_module(memory, read_input(trial->call, trial->path)));
}

/* Binaryen knows proposals that we do not. Returns whether the real tool took a file that we
 * refuse; a stream could not be read a second time. */
static bool hand_over_unreadable(invocation *call, const char *tool, const char *path,
                                 int *status) {
    if (path_is_standard_stream(path) ||
        destination_of_input(call->memory, path).kind != DESTINATION_FILE)
        return false;
    arena_mark mark = arena_position(call->memory);
    failure caught;
    bool is_readable =
        attempt_reading(call->memory, &caught, read_and_validate, &(reading){call, path});
    call->file = NULL;
    arena_rewind(call->memory, mark);
    program_outcome ended = {0};
    if (is_readable || !real_run(call, tool, all_words(call), &ended))
        return false;
    *status = status_of(call, tool, ended);
    if (*status == EXIT_DONE)
        command_warn("%s: %s; so the real %s ran alone", path, caught.message, tool);
    return true;
}

static void add_option(arena *memory, word_list *words, const char *name, const char *value) {
    if (value != NULL)
        VECTOR_PUSH(memory, words, format_string(memory, "--%s=%s", name, value));
}

static int optimize(invocation *call, const binaryen_request *request, prepared_input *input) {
    arena *memory = call->memory;
    if (wasm_is_component(input->module))
        command_fail(call, EXIT_BAD_INPUT,
                     "%s: this is a component, which wasm-opt does not take; "
                     "wasm-superopt's own command does",
                     call->file);
    const wasm_module *module = wasm_read_module(memory, input->module);
    input->symbol_map_path = request->symbol_map;
    if (request->symbol_map != NULL && input->symbols.size == 0)
        input->symbols = sections_symbol_map(memory, module);
    sections_prepare(call, request, module, input);
    word_list words = request->shared;
    VECTOR_PUSH(memory, &words, "--quiet");
    add_option(memory, &words, "output", request->output);
    if (request->output != NULL && request_has(request, ROLE_TEXT))
        VECTOR_PUSH(memory, &words, "--emit-text");
    if (request->output != NULL && request->output_map != NULL) {
        add_option(memory, &words, "input-source-map", request->input_map);
        add_option(memory, &words, "output-source-map", request->output_map);
    }
    /* A call that asks for no optimization gets none, whatever level the variable names. */
    if (call->settings.level != LEVEL_0)
        optimize_add_user_flags(memory, &words);
    VECTOR_PUSH(memory, &words, request->input);
    return optimize_with(call, words, input);
}

static void print_version(const invocation *call) {
    /* Emscripten and Trunk read the third word, and compare it with the Binaryen that they want. */
    const char *number = real_version(call, "wasm-opt");
    (void)printf("wasm-opt version %s (wasm-superopt %s)\n",
                 number != NULL ? number : KNOWN_VERSION, WASM_SUPEROPT_VERSION);
}

static int serve(invocation *call, const char *tool, const binaryen_request *request) {
    bool optimizes = call->settings.level != LEVEL_0;
    if (request->unknown != NULL)
        return run_with_unknown(call, tool, request->unknown);
    if (request->needs_real != NULL &&
        (request_has(request, ROLE_REAL_ALONE) || !optimizes || request->output == NULL))
        return run_real_alone(call, tool, request->needs_real);
    int status = EXIT_DONE;
    if (hand_over_unreadable(call, tool, request->input, &status))
        return status;
    prepared_input input = {0};
    if (request->needs_real != NULL) {
        status = run_real_first(call, tool, request, &input);
        if (status != EXIT_DONE)
            return status;
    } else {
        input.module = read_input(call, request->input);
    }
    if (request->output == NULL && request->symbol_map == NULL) {
        call->settings.level = LEVEL_0;
        if (!request_has(request, ROLE_QUIET))
            command_warn("no output file is named, so none is written");
    }
    return optimize(call, request, &input);
}

/* Emscripten marks with this flag the last tool that it runs, which would undo our earlier work. */
static bool is_last_of_emscripten(const invocation *call, const char *tool) {
    for (const char *const *next = call->arguments; *next != NULL; next++)
        if (strcmp(*next, "--optimize-stack-ir") == 0)
            return strcmp(tool, "wasm-metadce") == 0;
    return false;
}

int stand_in_run(invocation *call, const char *tool) {
    real_decline_if_sought();
    bool is_wasm_opt = strcmp(tool, "wasm-opt") == 0;
    if (!is_wasm_opt && !is_last_of_emscripten(call, tool))
        return run_real_alone(call, tool, "this link");
    binaryen_request request = request_read(call);
    if (!is_wasm_opt)
        request.needs_real = "this link";
    if (request_has(&request, ROLE_HELP))
        help_print_wasm_opt(call->command);
    else if (request_has(&request, ROLE_VERSION))
        print_version(call);
    else
        return serve(call, tool, &request);
    return EXIT_DONE;
}
