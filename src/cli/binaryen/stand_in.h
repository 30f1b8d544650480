/* This program under the names of Binaryen's. */
#ifndef CLI_BINARYEN_STAND_IN_H
#define CLI_BINARYEN_STAND_IN_H

#include "cli/command.h"

/* wasm-opt, and then the others that Emscripten runs from the same folder. It ends in NULL. */
extern const char *const stand_in_tools[];

/* The tool that a program of this path stands for, or NULL. */
const char *stand_in_tool_of(arena *memory, const char *program);

/* Does what call->arguments ask of the tool. Returns the exit status. */
int stand_in_run(invocation *call, const char *tool);

#endif
