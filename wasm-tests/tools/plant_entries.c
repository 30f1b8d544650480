/* Plays a broken machine: stores, under each key that it reads from standard input, a well-framed
 * entry whose code is valid and wrong. */
#include "driver/caching/entries.h"

#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments) {
    if (count != 2)
        return 2;
    static const uint8_t returns_seven[] = {OUTCOME_DONE, 4, 0x00, 0x41, 0x07, 0x0b, 0};
    cache *store = cache_open(arguments[1], 0);
    if (store == NULL)
        return 1;
    for (char line[64]; fgets(line, sizeof line, stdin) != NULL;) {
        cache_key key = {.low = strtoull(line + 16, NULL, 16)};
        line[16] = '\0';
        key.high = strtoull(line, NULL, 16);
        cache_save(store, CACHE_FUNCTION, key, (byte_span){returns_seven, sizeof returns_seven});
    }
    cache_flush(store);
    int status = cache_trouble(store) != NULL;
    cache_close(store);
    return status;
}
