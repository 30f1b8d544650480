/* The cache on a Redis server: one string for each entry, which expires unless it is used. */
#include "cache/server.h"

#include "cache/backend.h"
#include "cache/connection.h"
#include "support/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LIFETIME_SECONDS = 30 * 24 * 3600, DISTANT_NANOSECONDS = 500000, PROBES = 5 };

/* How a server that can still be read refuses a write: to this user, as a replica, when it is full,
 * and when its disk or its replicas have failed. */
#define WRITE_REFUSALS "NOPERM READONLY OOM MISCONF NOREPLICAS"

static const char *const kind_names[CACHE_KIND_COUNT] = {
    [CACHE_FUNCTION] = "function", [CACHE_FRAGMENT] = "fragment"};

typedef struct {
    cache_backend backend;
    server_connection connection;
    bool only_reads;
} server_cache;

static bool is_well(server_cache *server) {
    memcpy(server->backend.trouble, server->connection.trouble, sizeof server->backend.trouble);
    return server->connection.trouble[0] == '\0';
}

/* Renewing an entry's life counts as a write. */
static redisReply *get(server_cache *server, const char *kind, const char *key) {
    if (!server->only_reads) {
        redisReply *reply =
            connection_ask(&server->connection, WRITE_REFUSALS " WRONGTYPE",
                           "GETEX " SERVER_PREFIX "%s:%s EX %d", kind, key, LIFETIME_SECONDS);
        if (reply == NULL || reply->type != REDIS_REPLY_ERROR)
            return reply;
        server->only_reads = strncmp(reply->str, "WRONGTYPE", strlen("WRONGTYPE")) != 0;
        freeReplyObject(reply);
    }
    return connection_ask(&server->connection, "WRONGTYPE", "GET " SERVER_PREFIX "%s:%s", kind,
                          key);
}

static bool load(cache_backend *backend, cache_entry *entry) {
    server_cache *server = (server_cache *)backend;
    redisReply *reply = get(server, kind_names[entry->kind], key_text(entry->key).text);
    if (reply != NULL && reply->type == REDIS_REPLY_STRING)
        cache_entry_fill(entry, reply->str, reply->len);
    freeReplyObject(reply);
    return is_well(server);
}

/* A read-only user or a replica was set up to be so, and is no trouble. */
static bool is_meant(const char *refusal) {
    return strncmp(refusal, "NOPERM", strlen("NOPERM")) == 0 ||
           strncmp(refusal, "READONLY", strlen("READONLY")) == 0;
}

static bool save(cache_backend *backend, const cache_entry *entries, size_t count) {
    server_cache *server = (server_cache *)backend;
    uint32_t unread = 0;
    for (size_t index = 0; index < count && !is_meant(server->connection.refusal); index++)
        connection_tell(&server->connection, &unread, "SET " SERVER_PREFIX "%s:%s %b EX %d",
                        kind_names[entries[index].kind], key_text(entries[index].key).text,
                        entries[index].data, entries[index].size, LIFETIME_SECONDS);
    if (!connection_settle(&server->connection, WRITE_REFUSALS, &unread) ||
        server->connection.refusal[0] == '\0' || is_meant(server->connection.refusal))
        return is_well(server);
    (void)snprintf(backend->trouble, sizeof backend->trouble,
                   "it was read, but takes no new results (%s)", server->connection.refusal);
    return false;
}

static void close_server(cache_backend *backend) {
    connection_close(&((server_cache *)backend)->connection);
    free(backend);
}

static bool answers_quickly(server_connection *connection) {
    for (uint32_t probe = 0; probe < PROBES; probe++) {
        double start = clock_seconds();
        freeReplyObject(connection_ask(connection, WRITE_REFUSALS, "PING"));
        if ((clock_seconds() - start) * 1e9 < (double)DISTANT_NANOSECONDS)
            return true;
    }
    return false;
}

cache_backend *redis_backend_open(const char *url) {
    server_cache *server = calloc(1, sizeof *server);
    if (server == NULL)
        return NULL;
    server->backend = (cache_backend){.load = load, .save = save, .close = close_server};
    server->backend.is_distant =
        connection_open(&server->connection, url) && !answers_quickly(&server->connection);
    is_well(server);
    return &server->backend;
}

/* Sends `command` for each name that matches, and returns how many did. Sums the replies. */
static uint64_t for_each_name(server_connection *connection, const char *pattern,
                              const char *command, uint64_t *sum) {
    uint64_t count = 0;
    unsigned long long cursor = 0;
    do {
        redisReply *page = connection_ask(
            connection, NULL, "SCAN %llu MATCH " SERVER_PREFIX "%s* COUNT 1000", cursor, pattern);
        bool is_page = page != NULL && page->type == REDIS_REPLY_ARRAY && page->elements == 2 &&
                       page->element[0]->str != NULL;
        cursor = is_page ? strtoull(page->element[0]->str, NULL, 10) : 0;
        for (size_t index = 0; is_page && index < page->element[1]->elements; index++, count++) {
            const redisReply *name = page->element[1]->element[index];
            redisReply *reply =
                connection_ask(connection, "WRONGTYPE", "%s %b", command, name->str, name->len);
            *sum += reply != NULL ? (uint64_t)reply->integer : 0;
            freeReplyObject(reply);
        }
        freeReplyObject(page);
    } while (cursor != 0);
    return count;
}

static void finish(arena *memory, server_connection *connection) {
    connection_close(connection);
    if (connection->trouble[0] != '\0')
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s", connection->trouble);
}

cache_totals server_cache_measure(arena *memory, const char *url) {
    server_connection connection;
    connection_open(&connection, url);
    cache_totals totals = {{0}, 0};
    for (cache_kind kind = 0; kind < CACHE_KIND_COUNT; kind++)
        totals.entries[kind] =
            for_each_name(&connection, kind_names[kind], "STRLEN", &totals.bytes);
    finish(memory, &connection);
    return totals;
}

void server_cache_clear(arena *memory, const char *url) {
    server_connection connection;
    connection_open(&connection, url);
    uint64_t removed = 0;
    for_each_name(&connection, "", "DEL", &removed);
    finish(memory, &connection);
}
