/* Keys are chains of XXH3, over bytes in an order that no machine changes. */
#include "cache/key.h"

#include "solver/solver.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

static const char source_hash[] =
#include "source_hash.inc"
    ;

static cache_key hash(const void *data, size_t size) {
    XXH128_hash_t result = XXH3_128bits(data, size);
    return (cache_key){result.low64, result.high64};
}

void key_write(cache_key key, uint8_t bytes[16]) {
    for (uint32_t index = 0; index < 8; index++) {
        bytes[index] = (uint8_t)(key.low >> 8 * index);
        bytes[8 + index] = (uint8_t)(key.high >> 8 * index);
    }
}

cache_key key_add_key(cache_key key, cache_key other) {
    uint8_t bytes[32];
    key_write(key, bytes);
    key_write(other, bytes + 16);
    return hash(bytes, sizeof bytes);
}

cache_key key_add_bytes(cache_key key, byte_span bytes) {
    return key_add_key(key, hash(bytes.data, bytes.size));
}

cache_key key_add_number(cache_key key, uint64_t number) {
    return key_add_key(key, (cache_key){number, 0});
}

cache_key key_of_tool(void) {
    const char *parts[] = {WASM_SUPEROPT_VERSION, source_hash, solver_version()};
    cache_key key = {0, 0};
    for (size_t index = 0; index < ARRAY_LENGTH(parts); index++)
        key = key_add_key(key, hash(parts[index], strlen(parts[index])));
    return key;
}

cache_key_text key_text(cache_key key) {
    cache_key_text result;
    (void)snprintf(result.text, sizeof result.text, "%016" PRIx64 "%016" PRIx64, key.high, key.low);
    return result;
}
