/* The choice between a function's new body and its old one, by what they add to the download
 * and by the risk to a tight loop's time. */
#ifndef DRIVER_BODIES_H
#define DRIVER_BODIES_H

#include "driver/state.h"

/* Empties the outcomes, which go by function, of kernels that have gained nothing, and those whose
 * code compresses worse than the old. Returns how many of the latter. */
uint32_t keep_better_old_bodies(const job *work, arena *memory, const module_snapshot *snapshot,
                                function_outcome *outcomes);

#endif
