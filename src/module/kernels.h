/* A kernel is a small function that spends its time in tight loops. A loop of a few cycles
 * takes up to a quarter more or less time as the engine's choice of registers falls, and any new
 * spelling of its function changes that choice. So a kernel keeps its bytes until there is
 * something to gain. */
#ifndef MODULE_KERNELS_H
#define MODULE_KERNELS_H

#include "module/snapshot.h"
#include "support/settings.h"

/* For --skip-pass. */
#define KEEP_KERNELS_PASS "keep-kernels"

/* By function: whether it is a kernel, or a leaf of a kernel's loop, that is still as its compiler
 * wrote it, at a level that cares. */
const bool *kernels_find(arena *memory, const module_snapshot *snapshot, const settings *chosen);

/* Whether the time model finds a loop of the new body clearly faster, or it has clearly fewer
 * operations. */
bool kernel_gains(arena *memory, arena *scratch, const wasm_module *module, uint32_t index,
                  byte_span new_body);

#endif
