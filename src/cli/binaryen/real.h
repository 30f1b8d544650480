/* Finds and runs the programs of the real Binaryen. */
#ifndef CLI_BINARYEN_REAL_H
#define CLI_BINARYEN_REAL_H

#include "cli/command.h"
#include "cli/system/programs.h"

/* Marks a folder that `setup` filled. Its one line, if any, is the folder of the real programs. */
#define SETUP_RECORD "wasm-superopt-setup.txt"

/* What that record says, which may be "", or NULL if the folder has none. */
const char *real_recorded_folder(arena *memory, const char *folder);
const char *real_program_in(arena *memory, const char *folder, const char *tool);

/* Exits if another copy of this program started this one in its search for the real tool. */
void real_decline_if_sought(void);

/* Runs the real tool, and returns false if there is none. */
bool real_run(const invocation *call, const char *tool, word_list words, program_outcome *ended);
/* The number in its --version, or NULL. */
const char *real_version(const invocation *call, const char *tool);

#endif
