/* The names under which results are stored: 128-bit hashes of all that a result depends on. */
#ifndef CACHE_KEY_H
#define CACHE_KEY_H

#include "support/vector.h"

typedef struct {
    uint64_t low, high;
} cache_key;

typedef struct {
    char text[33];
} cache_key_text;

/* Where every key starts: the tool's version and sources, and Z3's version. */
cache_key key_of_tool(void);

/* A key for all that `key` stood for and then one thing more. */
cache_key key_add_bytes(cache_key key, byte_span bytes);
cache_key key_add_number(cache_key key, uint64_t number);
cache_key key_add_key(cache_key key, cache_key other);

void key_write(cache_key key, uint8_t bytes[16]);
cache_key_text key_text(cache_key key);

#endif
