/* How often each part of a module ran. A profile only ranks rewrites; it never justifies one. */
#ifndef PROFILE_PROFILE_H
#define PROFILE_PROFILE_H

#include "module/snapshot.h"

typedef struct profile profile;

typedef struct {
    const char *name; /* for messages */
    byte_span text;
} profile_file;

typedef enum {
    HEAT_COLD, /* never ran */
    HEAT_WARM,
    HEAT_HOT, /* among the busiest functions, which together did 99% of the work */
} function_heat;

/* Sums the files. One that is malformed, or was recorded from other code, fails by its name. */
const profile *profile_read(arena *memory, const wasm_module *module, const profile_file *files,
                            uint32_t count);

/* The counts that the input's profile implies for a snapshot, which must track its origins. */
const profile *profile_follow(arena *memory, const profile *recorded,
                              const module_snapshot *snapshot);
/* A hash of all that the profile says about one function. */
uint64_t profile_hash(const profile *counts, uint32_t function_index);

/* How often the instruction at this offset in the module's bytes ran: pass a graph node's offset.
 * Offset 0, which stands for an unknown one, gives 0. */
uint64_t profile_count(const profile *counts, uint32_t offset);
uint64_t profile_calls(const profile *counts, uint32_t function_index);
/* The instructions that a function ran, not counting its callees; and that all of them ran. */
double profile_work(const profile *counts, uint32_t function_index);
uint64_t profile_total_work(const profile *counts);
function_heat profile_heat(const profile *counts, uint32_t function_index);

#endif
