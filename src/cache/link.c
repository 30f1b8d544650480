/* Connecting, authenticating, and commands that cannot hang or kill the process. */
#include "cache/link.h"

#include "support/attempt.h"

#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>

enum { CONNECT_SECONDS = 2, REPLY_SECONDS = 5 };

static bool complain(server_link *link, const char *cause) {
    if (link->trouble[0] == '\0')
        (void)snprintf(link->trouble, sizeof link->trouble, "%s", cause);
    return false;
}

/* A server that does not know AUTH quotes its arguments, so only the error's code is kept. */
static void authenticate(server_link *link, const server_address *parts) {
    const char *password = parts->password != NULL ? parts->password : "";
    if (parts->user != NULL)
        freeReplyObject(link_ask(link, NULL, "AUTH %s %s", parts->user, password));
    else if (password[0] != '\0')
        freeReplyObject(link_ask(link, NULL, "AUTH %s", password));
    if (link->trouble[0] == '\0' || link->context->err != 0)
        return;
    char code[16];
    (void)snprintf(code, sizeof code, "%.*s",
                   (int)strspn(link->trouble, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"), link->trouble);
    (void)snprintf(link->trouble, sizeof link->trouble,
                   "the server does not take this user and password (%s)", code);
}

static void connect_to(server_link *link, const server_address *parts) {
    link->context = redisConnectWithTimeout(parts->host, (int)parts->port,
                                            (struct timeval){.tv_sec = CONNECT_SECONDS});
    if (link->context == NULL || link->context->err != 0 ||
        redisSetTimeout(link->context, (struct timeval){.tv_sec = REPLY_SECONDS}) != REDIS_OK) {
        complain(link, link->context == NULL ? "out of memory" : link->context->errstr);
        return;
    }
    authenticate(link, parts);
    if (parts->database != 0)
        freeReplyObject(link_ask(link, NULL, "SELECT %u", parts->database));
    freeReplyObject(link_ask(link, "NOPERM MISCONF", "PING"));
}

typedef struct {
    arena memory;
    server_link *link;
    const char *url;
} opening;

static void parse_and_connect(void *context) {
    opening *state = context;
    server_address parts = address_parse(&state->memory, state->url);
    connect_to(state->link, &parts);
}

bool link_open(server_link *link, const char *url) {
    *link = (server_link){0};
    opening state = {.link = link, .url = url};
    failure caught;
    if (!attempt_run(&state.memory, &caught, parse_and_connect, &state))
        complain(link, caught.message);
    arena_release(&state.memory);
    return link->trouble[0] == '\0';
}

void link_close(server_link *link) {
    redisFree(link->context);
    link->context = NULL;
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

/* Writing to a closed socket raises SIGPIPE, whose handling is the program's and not a library's.
 * So the signal is blocked on this thread, and taken back if the write raised it. */
static redisReply *read_reply(server_link *link, const char *tolerated) {
    sigset_t pipe_only;
    sigset_t before;
    sigemptyset(&pipe_only);
    sigaddset(&pipe_only, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_only, &before);
    void *received = NULL;
    if (link->trouble[0] == '\0' && redisGetReply(link->context, &received) != REDIS_OK) {
        complain(link, link->context->errstr);
        (void)sigtimedwait(&pipe_only, NULL, &(struct timespec){0});
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    redisReply *reply = received;
    if (reply == NULL || reply->type != REDIS_REPLY_ERROR || is_among(tolerated, reply->str))
        return reply;
    complain(link, reply->str);
    freeReplyObject(reply);
    return NULL;
}

static void append(server_link *link, const char *format, va_list arguments) {
    if (link->trouble[0] == '\0' &&
        redisvAppendCommand(link->context, format, arguments) != REDIS_OK)
        complain(link, "out of memory");
}

redisReply *link_ask(server_link *link, const char *tolerated, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(link, format, arguments);
    va_end(arguments);
    return read_reply(link, tolerated);
}

void link_tell(server_link *link, uint32_t *unread, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(link, format, arguments);
    va_end(arguments);
    ++*unread;
}

bool link_settle(server_link *link, const char *tolerated, uint32_t *unread) {
    for (; *unread != 0; --*unread) {
        redisReply *reply = read_reply(link, tolerated);
        if (reply != NULL && reply->type == REDIS_REPLY_ERROR && link->refusal[0] == '\0')
            (void)snprintf(link->refusal, sizeof link->refusal, "%s", reply->str);
        freeReplyObject(reply);
    }
    return link->trouble[0] == '\0';
}
