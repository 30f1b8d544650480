/* Makes execution counts: from profile files, and for a module that passes have changed since. */
#ifndef PROFILE_PROFILE_H
#define PROFILE_PROFILE_H

#include "cost/counts.h"
#include "module/snapshot.h"

typedef struct {
    const char *name; /* for messages */
    byte_span text;
} profile_file;

/* Sums the files. One that is malformed, or was recorded from other code, fails by its name. */
const profile *profile_read(arena *memory, const wasm_module *module, const profile_file *files,
                            uint32_t count);

/* The counts that the input's profile implies for a snapshot, which must track its origins. */
const profile *profile_follow(arena *memory, const profile *recorded,
                              const module_snapshot *snapshot);

#endif
