/* Connecting, authenticating, and commands that cannot hang or kill the process. */
#include "cache/link.h"

#include <ctype.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>

enum { DEFAULT_PORT = 6379, CONNECT_SECONDS = 2, REPLY_SECONDS = 5 };

static const char scheme[] = "redis://";

typedef struct {
    char *user, *password, *host;
    long port, database;
} address;

static bool complain(server_link *link, const char *cause) {
    if (link->trouble[0] == '\0')
        (void)snprintf(link->trouble, sizeof link->trouble, "%s", cause);
    return false;
}

static void decode_percents(char *text) {
    char *out = text;
    for (; *text != '\0'; text++) {
        if (*text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2])) {
            *out++ = (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
            text += 2;
        } else {
            *out++ = *text;
        }
    }
    *out = '\0';
}

/* Ends `text` at `separator` and reads the number after it, if there is one. */
static bool cut_number(char *separator, long most, long *number) {
    if (separator == NULL)
        return true;
    *separator = '\0';
    char *end = separator + 1;
    if (*end != '\0')
        *number = strtol(separator + 1, &end, 10);
    return *end == '\0' && *number >= 0 && *number <= most;
}

/* Cuts up `text`, which is what follows the scheme. */
static bool parse_address(char *text, address *parts) {
    *parts = (address){.host = text, .port = DEFAULT_PORT};
    char *at = strrchr(text, '@');
    if (at != NULL) {
        *at = '\0';
        parts->host = at + 1;
        char *colon = strchr(text, ':');
        parts->password = colon != NULL ? colon + 1 : text;
        if (colon != NULL && colon != text) {
            *colon = '\0';
            decode_percents(parts->user = text);
        }
        decode_percents(parts->password);
    }
    if (!cut_number(strchr(parts->host, '/'), INT32_MAX, &parts->database))
        return false;
    char *rest = parts->host;
    if (*rest == '[') {
        rest = strchr(parts->host++, ']');
        if (rest == NULL)
            return false;
        *rest++ = '\0';
    }
    return cut_number(strchr(rest, ':'), UINT16_MAX, &parts->port) && *parts->host != '\0';
}

static void connect_to(server_link *link, const address *parts) {
    link->context = redisConnectWithTimeout(parts->host, (int)parts->port,
                                            (struct timeval){.tv_sec = CONNECT_SECONDS});
    if (link->context == NULL || link->context->err != 0 ||
        redisSetTimeout(link->context, (struct timeval){.tv_sec = REPLY_SECONDS}) != REDIS_OK) {
        complain(link, link->context == NULL ? "out of memory" : link->context->errstr);
        return;
    }
    if (parts->user != NULL)
        freeReplyObject(link_ask(link, NULL, "AUTH %s %s", parts->user, parts->password));
    else if (parts->password != NULL)
        freeReplyObject(link_ask(link, NULL, "AUTH %s", parts->password));
    if (parts->database != 0)
        freeReplyObject(link_ask(link, NULL, "SELECT %ld", parts->database));
    freeReplyObject(link_ask(link, NULL, "PING"));
}

bool link_open(server_link *link, const char *url) {
    *link = (server_link){0};
    if (strncmp(url, scheme, strlen(scheme)) != 0)
        return complain(link, "only redis:// addresses are understood");
    char *text = strdup(url + strlen(scheme));
    address parts;
    if (text != NULL && parse_address(text, &parts))
        connect_to(link, &parts);
    else
        complain(link, "it is not of the form redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]");
    free(text);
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

bool link_settle(server_link *link, uint32_t *unread) {
    for (; *unread != 0; --*unread)
        freeReplyObject(read_reply(link, NULL));
    return link->trouble[0] == '\0';
}
