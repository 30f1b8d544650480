/* This program as rustc's linker, since Cargo has no step after linking. */
#ifndef CLI_LINKER_H
#define CLI_LINKER_H

#include "cli/command.h"

/* Whether the arguments, which end in NULL, are those that rustc gives to its linker. */
bool linker_is_meant(const char *const *arguments);

extern const command command_linker;

#endif
