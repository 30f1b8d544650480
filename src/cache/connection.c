/* Connecting, authenticating, and commands that cannot hang or kill the process. */
#include "cache/connection.h"

#include "support/attempt.h"
#include "support/system/sockets.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { CONNECT_SECONDS = 2, REPLY_SECONDS = 5 };

static bool complain(server_connection *connection, const char *cause) {
    if (connection->trouble[0] == '\0')
        (void)snprintf(connection->trouble, sizeof connection->trouble, "%s", cause);
    return false;
}

/* A server that does not know AUTH quotes its arguments, so only the error's code is kept. */
static void authenticate(server_connection *connection, const server_address *parts) {
    const char *password = parts->password != NULL ? parts->password : "";
    if (parts->user != NULL)
        freeReplyObject(connection_ask(connection, NULL, "AUTH %s %s", parts->user, password));
    else if (password[0] != '\0')
        freeReplyObject(connection_ask(connection, NULL, "AUTH %s", password));
    if (connection->trouble[0] == '\0' || connection->context->err != 0)
        return;
    char code[16];
    (void)snprintf(code, sizeof code, "%.*s",
                   (int)strspn(connection->trouble, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
                   connection->trouble);
    (void)snprintf(connection->trouble, sizeof connection->trouble,
                   "the server does not take this user and password (%s)", code);
}

static void connect_to(server_connection *connection, const server_address *parts) {
    connection->context = redisConnectWithTimeout(parts->host, (int)parts->port,
                                                  (struct timeval){.tv_sec = CONNECT_SECONDS});
    if (connection->context == NULL || connection->context->err != 0 ||
        redisSetTimeout(connection->context, (struct timeval){.tv_sec = REPLY_SECONDS}) !=
            REDIS_OK) {
        complain(connection,
                 connection->context == NULL ? "out of memory" : connection->context->errstr);
        return;
    }
    authenticate(connection, parts);
    if (parts->database != 0)
        freeReplyObject(connection_ask(connection, NULL, "SELECT %u", parts->database));
    freeReplyObject(connection_ask(connection, "NOPERM MISCONF", "PING"));
}

typedef struct {
    arena memory;
    server_connection *connection;
    const char *url;
} connect_request;

static void parse_and_connect(void *context) {
    connect_request *state = context;
    server_address parts = address_parse(&state->memory, state->url);
    connect_to(state->connection, &parts);
}

bool connection_open(server_connection *connection, const char *url) {
    *connection = (server_connection){0};
    connect_request state = {.connection = connection, .url = url};
    failure caught;
    if (!attempt_run(&state.memory, &caught, parse_and_connect, &state))
        complain(connection, caught.message);
    arena_release(&state.memory);
    return connection->trouble[0] == '\0';
}

void connection_close(server_connection *connection) {
    redisFree(connection->context);
    connection->context = NULL;
}

static bool is_among(const char *codes, const char *error) {
    size_t length = strcspn(error, " ");
    for (const char *code = codes; code != NULL && *code != '\0'; code += strspn(code, " ")) {
        if (strcspn(code, " ") == length && strncmp(code, error, length) == 0)
            return true;
        code += strcspn(code, " ");
    }
    return false;
}

typedef struct {
    redisContext *context;
    void *reply;
} awaited_reply;

static bool send_and_receive(void *state) {
    awaited_reply *awaited = state;
    return redisGetReply(awaited->context, &awaited->reply) == REDIS_OK;
}

static redisReply *read_reply(server_connection *connection, const char *tolerated) {
    awaited_reply awaited = {connection->context, NULL};
    if (connection->trouble[0] == '\0' &&
        !socket_exchange((intptr_t)connection->context->fd, send_and_receive, &awaited))
        complain(connection, connection->context->errstr);
    redisReply *reply = awaited.reply;
    if (reply == NULL || reply->type != REDIS_REPLY_ERROR || is_among(tolerated, reply->str))
        return reply;
    complain(connection, reply->str);
    freeReplyObject(reply);
    return NULL;
}

static void append(server_connection *connection, const char *format, va_list arguments) {
    if (connection->trouble[0] == '\0' &&
        redisvAppendCommand(connection->context, format, arguments) != REDIS_OK)
        complain(connection, "out of memory");
}

redisReply *connection_ask(server_connection *connection, const char *tolerated, const char *format,
                           ...) {
    va_list arguments;
    va_start(arguments, format);
    append(connection, format, arguments);
    va_end(arguments);
    return read_reply(connection, tolerated);
}

void connection_tell(server_connection *connection, uint32_t *unread, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(connection, format, arguments);
    va_end(arguments);
    ++*unread;
}

bool connection_settle(server_connection *connection, const char *tolerated, uint32_t *unread) {
    for (; *unread != 0; --*unread) {
        redisReply *reply = read_reply(connection, tolerated);
        if (reply != NULL && reply->type == REDIS_REPLY_ERROR && connection->refusal[0] == '\0')
            (void)snprintf(connection->refusal, sizeof connection->refusal, "%s", reply->str);
        freeReplyObject(reply);
    }
    return connection->trouble[0] == '\0';
}
