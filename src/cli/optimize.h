/* The command that runs when no subcommand is named. */
#ifndef CLI_OPTIMIZE_H
#define CLI_OPTIMIZE_H

#include "cli/command.h"

extern const command command_optimize;

#endif
