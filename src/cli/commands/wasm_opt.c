/* wasm-superopt wasm-opt: the same as this program under the name wasm-opt. */
#include "cli/binaryen/stand_in.h"

static int run(invocation *call) {
    const char *tool = stand_in_tool_of(call->memory, call->program);
    return stand_in_run(call, tool != NULL ? tool : "wasm-opt");
}

const command command_wasm_opt = {
    .name = "wasm-opt",
    .usage = "in.wasm -o out.wasm",
    .summary = "take wasm-opt's command line, as the program does under that name",
    .details =
        "WASM_SUPEROPT_FLAGS holds more flags, those of wasm-superopt's own command, for each "
        "call\n"
        "that optimizes. The real wasm-opt is the one that WASM_OPT names, or else the one that\n"
        "setup recorded, or else the next on PATH. An unknown option goes to it alone, with a\n"
        "warning, and is an error without it.\n",
    .run = run,
};
