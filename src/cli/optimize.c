/* The command that runs when no subcommand is named. */
#include "cli/optimize.h"

static int run(invocation *call) {
    command_parse(call, NULL, 0, 0);
    command_print_help(call->command);
    return EXIT_BAD_USAGE;
}

const command command_optimize = {.name = "", .usage = "COMMAND", .summary = "", .run = run};
