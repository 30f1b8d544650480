/* The library keeps no cache unless it is told where; the environment is the command's business. */
#include "cli/cache_place.h"

#include "cli/system/files.h"
#include "cli/system/process.h"

#include <stdlib.h>
#include <string.h>

static const char *place_under(arena *memory, const char *folder, const char *rest) {
    return folder != NULL ? path_inside(memory, folder, rest) : NULL;
}

void choose_cache_place(invocation *call) {
    const char **place = &call->settings.cache;
    const char *named = getenv("WASM_SUPEROPT_CACHE");
    if (*place == NULL && named != NULL && named[strspn(named, " \t\r\n")] != '\0')
        *place = named;
    /* No shell expands the tilde in --cache=~/FILE, or in a CI system's variables. */
    if (*place != NULL && (*place)[0] == '~' && path_is_separator((*place)[1]))
        *place = place_under(call->memory, process_home_folder(), *place + 2);
    if (*place == NULL)
        *place = place_under(call->memory, process_cache_folder(call->memory),
                             "wasm-superopt/cache.sqlite");
}
