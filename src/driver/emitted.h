/* From the function passes' result to a body that an edit can take. */
#ifndef DRIVER_EMITTED_H
#define DRIVER_EMITTED_H

#include "emit/emit.h"
#include "module/snapshot.h"

traced_body trace_emitted(arena *memory, const module_snapshot *snapshot, uint32_t index,
                          const emitted_function *emitted);

#endif
