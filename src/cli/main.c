/* Picks the command, and turns a failure into a message and an exit status. */
#include "cli/advice.h"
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

static int run(invocation *call) {
    if (setjmp(call->memory->failure->jump) != 0)
        report_failure(call);
    if (call->command == &command_optimize)
        advice_check_command(call);
    return command_finish(call, call->command->run(call));
}

int main(int count, char **arguments) {
    process_prepare();
    (void)float_mode_reset();
    failure cause;
    arena memory = {.failure = &cause};
    const command *chosen = command_find(count > 1 ? arguments[1] : NULL);
    invocation call = {.command = chosen != NULL ? chosen : &command_optimize,
                       .arguments = arguments + (chosen == NULL ? count > 0 : 2),
                       .settings = settings_default(),
                       .memory = &memory};
    int status = run(&call);
    arena_release(&memory);
    return status;
}
