/* Prints how many of some entries a cache gives back intact. The command cannot show that of
 * another build's entries, since its own keys are different. Usage: load-entries CACHE NAME...
 * where a name is as on a server, and ends in KIND:KEY */
#include "cache/cache.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_intact(cache *store, char *name) {
    cache_kind kind = strstr(name, ":function:") != NULL ? CACHE_FUNCTION : CACHE_FRAGMENT;
    char *digits = name + strlen(name) - 32;
    cache_key key = {.low = strtoull(digits + 16, NULL, 16)};
    digits[16] = '\0';
    key.high = strtoull(digits, NULL, 16);
    arena memory = {0};
    bool loaded = cache_load(store, kind, key, &memory, &(byte_vector){0});
    arena_release(&memory);
    return loaded;
}

int main(int count, char **arguments) {
    cache *store = count > 1 ? cache_open(arguments[1], UINT64_MAX) : NULL;
    if (store == NULL)
        return 2;
    int intact = 0;
    for (int i = 2; i < count; i++)
        intact += is_intact(store, arguments[i]);
    cache_close(store);
    return printf("%d\n", intact) < 0;
}
