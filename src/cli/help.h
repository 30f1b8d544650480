/* --help and --help-all. The man page and the shell completion are made from the latter. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/command.h"

void help_print(const command *described, bool with_research);
/* The help of the command that takes wasm-opt's flags. */
void help_print_wasm_opt(const command *described);

#endif
