/* wasm-superopt instrument: a copy of a module that counts what it runs, for --profile. */
#include "cli/file_uses.h"

#include "cli/system/process.h"
#include "profile/instrument.h"

typedef struct {
    option_text output;
    option_flag wasi;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, output, "output", 'o', text, "FILE", "write here"),
    OPTION_ROW(choices, wasi, "wasi", 0, flag, "",
               "make a WASI command print its profile on standard error when it exits"),
    {0},
};

static int run(invocation *call) {
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    if (chosen.output == NULL)
        command_fail(call, EXIT_BAD_USAGE, "name the output with -o FILE");
    if (path_is_standard_stream(chosen.output) && stream_is_terminal(stdout))
        command_fail(call, EXIT_BAD_USAGE, "standard output is a terminal: redirect it");
    file_uses uses = {.call = call};
    file_uses_write(&uses, CONTENT_MODULE, "-o", chosen.output);
    file_uses_check(&uses);
    wasm_module *module =
        wasm_read_module(call->memory, command_read_binary(call, call->operands.items[0]));
    byte_span output =
        profile_instrument(call->memory, snapshot_of_input(call->memory, module, false, 0),
                           path_last_part(call->file), chosen.wasi);
    command_write_file(call, chosen.output, output);
    return EXIT_DONE;
}

const command command_instrument = {
    .name = "instrument",
    .usage = "in.wasm -o counting.wasm",
    .summary = "add counters, to record a profile for --profile",
    .details =
        "Run the output in place of the module, save its counters, and optimize the original:\n"
        "  wasm-superopt instrument --wasi app.wasm -o counting.wasm\n"
        "  wasmer run counting.wasm 2> app.profile\n"
        "  wasm-superopt -O3 --profile app.profile app.wasm -o fast.wasm\n"
        "\n"
        "In Node or a browser, share/wasm-superopt/save-profile.mjs saves the counters.\n",
    .options = rows,
    .run = run,
};
