/* --prove for the module passes. */
#ifndef DRIVER_PROOFS_MODULES_H
#define DRIVER_PROOFS_MODULES_H

#include "module/edit.h"
#include "support/settings.h"

/* Returns as much of a committed edit as the checker proves equal to its base: `committed` itself,
 * a snapshot with some of the new bodies, or the base. Counts the steps that it undoes. */
const module_snapshot *keep_proved_changes(module_edit *edit, const module_snapshot *committed,
                                           const settings *assumed, uint64_t *undone);

#endif
