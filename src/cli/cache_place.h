/* Where the command keeps its cache when no option says. */
#ifndef CLI_CACHE_PLACE_H
#define CLI_CACHE_PLACE_H

#include "cli/command.h"

/* Fills in call->settings.cache from $WASM_SUPEROPT_CACHE, $XDG_CACHE_HOME or $HOME, in that order,
 * unless it is set. It stays NULL without any of them. */
void choose_cache_place(invocation *call);

#endif
