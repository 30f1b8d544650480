/* What --prove asks of the steps that see the whole module. */
#ifndef JOB_MODULE_PROOFS_H
#define JOB_MODULE_PROOFS_H

#include "support/settings.h"
#include "wasm/module.h"

/* Empties each of `bodies` that the checker does not prove equal to the function that it would
 * replace, and returns how many those are. */
uint32_t drop_unproved_bodies(arena *memory, const wasm_module *module, byte_span *bodies,
                              const settings *chosen);

/* Whether the checker proves two modules equal, declarations and all. */
bool modules_are_proved_equal(arena *memory, const wasm_module *first, const wasm_module *second,
                              const settings *chosen);

#endif
