/* All that happens to one module's code: inlining, the functions one by one, and pruning. */
#ifndef JOB_CODE_H
#define JOB_CODE_H

#include "job/state.h"

/* Returns the module's new bytes. */
byte_span optimize_code(job *work, const wasm_module *module);

size_t code_section_size(const wasm_module *module);

#endif
