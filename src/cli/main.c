/* Picks the command, and turns a failure into a message and an exit status. */
#include "cli/advice.h"
#include "cli/binaryen/stand_in.h"
#include "cli/linker.h"
#include "cli/optimize.h"
#include "cli/system/process.h"
#include "support/float_mode.h"

static _Noreturn void report_failure(const invocation *call) {
    const failure *cause = call->memory->failure;
    char place[64] = "";
    if (cause->offset != FAILURE_NO_OFFSET)
        (void)snprintf(place, sizeof place, "at byte offset %zu (0x%zx): ", cause->offset,
                       cause->offset);
    command_fail(call, EXIT_BAD_INPUT, "%s%s%s%s%s", call->file != NULL ? call->file : "",
                 call->file != NULL ? ": " : "", place,
                 cause->kind == FAILURE_INTERNAL ? "internal error: " : "", cause->message);
}

/* By the program's name, or else by its first argument. */
static void choose_command(invocation *call) {
    const command *named = command_find(call->arguments[0]);
    if (stand_in_tool_of(call->memory, call->program) != NULL) {
        call->command = command_find("wasm-opt");
    } else if (linker_is_meant(call->arguments)) {
        call->command = &command_linker;
    } else if (named != NULL) {
        call->command = named;
        call->arguments++;
    } else {
        advice_check_command(call);
    }
}

static int run(invocation *call) {
    if (setjmp(call->memory->failure->jump) != 0)
        report_failure(call);
    choose_command(call);
    return command_finish(call, call->command->run(call));
}

int main(int count, char **arguments) {
    process_prepare();
    (void)float_mode_reset();
    failure cause;
    arena memory = {.failure = &cause};
    invocation call = {.command = &command_optimize,
                       .program = count > 0 ? arguments[0] : "",
                       .arguments = (const char *const *)arguments + (count > 0),
                       .settings = settings_default(),
                       .memory = &memory};
    int status = run(&call);
    arena_release(&memory);
    return status;
}
