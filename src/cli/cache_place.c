/* The library keeps no cache unless it is told where; the environment is the command's business. */
#include "cli/cache_place.h"

#include <stdlib.h>
#include <string.h>

static const char *place_under(arena *memory, const char *variable, const char *rest) {
    const char *base = getenv(variable);
    if (base == NULL || base[0] != '/')
        return NULL;
    size_t capacity = strlen(base) + strlen(rest) + 1;
    char *path = ARENA_ARRAY(memory, char, capacity);
    (void)snprintf(path, capacity, "%s%s", base, rest);
    return path;
}

void choose_cache_place(invocation *call) {
    const char **place = &call->settings.cache;
    const char *named = getenv("WASM_SUPEROPT_CACHE");
    if (*place == NULL && named != NULL && named[strspn(named, " \t\r\n")] != '\0')
        *place = named;
    /* No shell expands the tilde in --cache=~/FILE, or in a CI system's variables. */
    if (*place != NULL && strncmp(*place, "~/", 2) == 0)
        *place = place_under(call->memory, "HOME", *place + 1);
    if (*place == NULL)
        *place = place_under(call->memory, "XDG_CACHE_HOME", "/wasm-superopt/cache.sqlite");
    if (*place == NULL)
        *place = place_under(call->memory, "HOME", "/.cache/wasm-superopt/cache.sqlite");
}
