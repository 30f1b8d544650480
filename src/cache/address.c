/* People leave the marks in a password unescaped, so no single mark says where it ends. A part is
 * shown, or used as the host, only once it has the strict form HOST[:PORT][/DATABASE]. */
#include "cache/address.h"

#include "support/system/file_system.h"
#include "support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define BLANKS " \t\r\n"

enum { DEFAULT_PORT = 6379 };

static bool starts_with(const char *text, const char *prefix) {
    return strncasecmp(text, prefix, strlen(prefix)) == 0;
}

static bool names_password(const char *text, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (starts_with(text + i, "password="))
            return true;
    return false;
}

/* `colon` is followed by PORT[/DATABASE], and then by the end or by options. */
static bool starts_port(const char *colon) {
    const char *end = colon + 1 + strspn(colon + 1, DIGITS);
    if (end == colon + 1)
        return false;
    if (*end == '/')
        end += 1 + strspn(end + 1, DIGITS);
    return *end == '\0' || strchr("?," BLANKS, *end) != NULL;
}

bool cache_is_url(const char *place) {
    place += strspn(place, BLANKS "\"'");
    if (strstr(place, "://") != NULL || starts_with(place, "redis:") ||
        starts_with(place, "rediss:") || starts_with(place, "unix:"))
        return true;
    if (path_root_length(place) > 2) /* a drive's colon is no port's */
        return false;
    size_t first_part = strcspn(place, "/");
    for (const char *mark = place; mark < place + first_part; mark++)
        if (*mark == ':' && (starts_port(mark) || strchr(mark, '@') != NULL))
            return true;
    return names_password(place, first_part);
}

/* An address's parts as they were written. Those that it lacks are NULL. */
typedef struct {
    char *scheme, *credentials, *location, *query;
    server_address parts;
} written_address;

static char *copy_of(arena *memory, const char *text, size_t length) {
    return memcpy(ARENA_ARRAY(memory, char, length + 1), text, length);
}

/* Reads the number after `mark`, if those come next. Returns false if it is too large. */
static bool take_number(const char **text, char mark, uint32_t most, uint32_t *number) {
    if (**text != mark)
        return true;
    ++*text;
    size_t length = strspn(*text, DIGITS);
    unsigned long long value = length != 0 ? strtoull(*text, NULL, 10) : *number;
    *text += length;
    *number = (uint32_t)value;
    return value <= most;
}

static bool read_location(arena *memory, const char *text, server_address *parts) {
    bool in_brackets = *text == '[';
    text += in_brackets;
    size_t length = strspn(text, in_brackets ? LETTERS DIGITS ".-_:%" : LETTERS DIGITS ".-_");
    *parts = (server_address){.host = copy_of(memory, text, length), .port = DEFAULT_PORT};
    text += length;
    if (length == 0 || (in_brackets && *text++ != ']'))
        return false;
    return take_number(&text, ':', UINT16_MAX, &parts->port) &&
           take_number(&text, '/', INT32_MAX, &parts->database) && *text == '\0';
}

/* Tries the reading in which the query starts at `end`. */
static bool split_before(arena *memory, const char *text, const char *end,
                         written_address *address) {
    char *start = copy_of(memory, text, (size_t)(end - text));
    char *at = strrchr(start, '@');
    char *location = at != NULL ? at + 1 : start;
    /* What follows an "@" in a misplaced password= would pass for a host. */
    if (names_password(start, strlen(start)) || !read_location(memory, location, &address->parts))
        return false;
    address->location = location;
    address->credentials = at != NULL ? copy_of(memory, start, (size_t)(at - start)) : NULL;
    address->query = *end != '\0' ? copy_of(memory, end + 1, strlen(end + 1)) : NULL;
    return true;
}

/* A password before the host may hold a "?", and one in the query an "@". */
static const char *find_query(const char *text) {
    const char *mark = strchr(text, '?');
    while (mark != NULL && mark[1 + strspn(mark + 1, LETTERS "_")] != '=')
        mark = strchr(mark + 1, '?');
    bool is_between_ats = mark != NULL && strchr(mark, '@') != NULL && strchr(text, '@') < mark;
    return is_between_ats && !names_password(mark, strlen(mark)) ? NULL : mark;
}

static written_address split(arena *memory, const char *place) {
    place += strspn(place, BLANKS);
    size_t length = strlen(place);
    while (length != 0 && strchr(BLANKS, place[length - 1]) != NULL)
        length--;
    const char *text = copy_of(memory, place, length);
    written_address address = {0};
    size_t scheme_length = strspn(text, LETTERS DIGITS "+-.");
    if (starts_with(text + scheme_length, "://")) {
        address.scheme = copy_of(memory, text, scheme_length);
        text += scheme_length + strlen("://");
    } else if (strstr(text, ":/") != NULL) {
        return address;
    }
    const char *query = find_query(text);
    if (query == NULL || !split_before(memory, text, query, &address))
        split_before(memory, text, text + strlen(text), &address);
    return address;
}

const char *cache_public_name(arena *memory, const char *place) {
    if (!cache_is_url(place))
        return place;
    written_address address = split(memory, place);
    byte_vector name = {0};
    if (address.scheme != NULL)
        text_append(memory, &name, "%s://", address.scheme);
    text_append(memory, &name, "%s", address.location != NULL ? address.location : "...");
    return text_string(memory, &name);
}

static const char *decode_percents(char *text) {
    char *out = text;
    for (const char *next = text; *next != '\0'; next++) {
        if (*next == '%' && isxdigit((unsigned char)next[1]) && isxdigit((unsigned char)next[2])) {
            *out++ = (char)strtol((char[]){next[1], next[2], '\0'}, NULL, 16);
            next += 2;
        } else {
            *out++ = *next;
        }
    }
    *out = '\0';
    return text;
}

static void read_credentials(char *text, server_address *parts) {
    char *colon = strchr(text, ':');
    if (colon != NULL)
        *colon = '\0';
    parts->password = decode_percents(colon != NULL ? colon + 1 : text);
    if (colon != NULL && colon != text)
        parts->user = decode_percents(text);
}

static bool read_option(char *text, server_address *parts) {
    char *value = strchr(text, '=');
    if (value == NULL)
        return false;
    const char *rest = value;
    if (starts_with(text, "password="))
        parts->password = decode_percents(value + 1);
    else if (starts_with(text, "username=") || starts_with(text, "user="))
        parts->user = decode_percents(value + 1);
    else
        return starts_with(text, "db=") && take_number(&rest, '=', INT32_MAX, &parts->database) &&
               *rest == '\0';
    return true;
}

static _Noreturn void refuse(arena *memory, const char *cause) {
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s", cause);
}

server_address address_parse(arena *memory, const char *place) {
    written_address address = split(memory, place);
    if (address.scheme != NULL && strcasecmp(address.scheme, "redis") != 0)
        refuse(memory, "only redis:// addresses are understood, over TCP and without TLS");
    if (address.location == NULL)
        refuse(memory, "it is not of the form redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]; "
                       "for a file, start the name with ./");
    if (address.credentials != NULL)
        read_credentials(address.credentials, &address.parts);
    /* An option that is not understood may ask for TLS, so it cannot be passed over. */
    for (char *option = address.query, *end; option != NULL; option = end) {
        end = strchr(option, '&');
        if (end != NULL)
            *end++ = '\0';
        if (!read_option(option, &address.parts))
            refuse(memory, "only username=, password= and db=NUMBER may follow the ?");
    }
    return address.parts;
}
