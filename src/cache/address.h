/* Tells a server's address from a file's name, and takes an address apart. */
#ifndef CACHE_ADDRESS_H
#define CACHE_ADDRESS_H

#include "support/vector.h"

/* Whether the place was meant as an address, however badly it is written. Such text may hold a
 * password, so it must become neither a file's name nor part of a message. */
bool cache_is_url(const char *place);

/* A path as it is. Of an address, only its scheme, host, port and database, if those are plain. */
const char *cache_public_name(arena *memory, const char *place);

typedef struct {
    const char *user, *password; /* NULL if there is none */
    const char *host;
    uint32_t port, database;
} server_address;

/* Reads [redis://][[USER]:PASSWORD@]HOST[:PORT][/DATABASE][?NAME=VALUE&...], and fails with
 * FAILURE_INPUT and a cause that quotes nothing. */
server_address address_parse(arena *memory, const char *place);

#endif
