/* Which places are servers, what their parts are, and what a message may show of them. */
#include "testing.h"

#include "cache/address.h"
#include "support/attempt.h"
#include "support/text.h"

#include <string.h>

/* `parts` is USER|PASSWORD|HOST|PORT|DATABASE, or the start of the refusal. */
static const struct {
    const char *place, *shown, *parts;
} addresses[] = {
    {"redis://host", "redis://host", "-|-|host|6379|0"},
    {"REDIS://:secret@host", "REDIS://host", "-|secret|host|6379|0"},
    {" \tredis://me:secret@host:7/2\r\n", "redis://host:7/2", "me|secret|host|7|2"},
    {"redis://secret@[::1]:7/", "redis://[::1]:7/", "-|secret|::1|7|0"},
    {"redis://m%65:s%40%@host", "redis://host", "me|s@%|host|6379|0"},
    {"redis://:a@b:1/c?d#e@host", "redis://host", "-|a@b:1/c?d#e|host|6379|0"},
    {"redis://:a?b=c@host", "redis://host", "-|a?b=c|host|6379|0"},
    {"redis://:a@b?c=d@host", "redis://host", "-|a@b?c=d|host|6379|0"},
    {"redis://host?password=a@b", "redis://host", "-|a@b|host|6379|0"},
    {"redis://me:@host/?db=3&password=a@b%26", "redis://host/", "me|a@b&|host|6379|3"},
    {"redis://host?username=me&PASSWORD=x", "redis://host", "me|x|host|6379|0"},
    {"host:7", "host:7", "-|-|host|7|0"},
    {"redis:7/1", "redis:7/1", "-|-|redis|7|1"},
    {"[::1]:7", "[::1]:7", "-|-|::1|7|0"},
    {":a/b@host", "host", "-|a/b|host|6379|0"},
    {"host?password=secret", "host", "-|secret|host|6379|0"},
    {"rediss://:secret@host", "rediss://host", "only redis://"},
    {"redis+sentinel://:secret@host", "redis+sentinel://host", "only redis://"},
    {"unix:///run/redis?password=a@b", "unix://...", "only redis://"},
    {"redis://host?ssl=true&password=secret", "redis://host", "only username="},
    {"redis://host?auth=a@b", "redis://host", "only username="},
    {"redis://host?db=x", "redis://host", "only username="},
    {"host:7,password=a@b,ssl=True", "...", "it is not of the form"},
    {"\"redis://:secret@host\"", "...", "it is not of the form"},
    {"redis:/:secret@host", "...", "it is not of the form"},
    {"/work/redis://:secret@host", "...", "it is not of the form"},
    {"redis://me:secret", "redis://...", "it is not of the form"},
    {"redis://:secret@", "redis://...", "it is not of the form"},
    {"redis://host:65536", "redis://...", "it is not of the form"},
    {"redis://[::1", "redis://...", "it is not of the form"},
};

static const char *const files[] = {"cache",   "./host:7", "/tmp/host:7", "a/b:7",
                                    "me@home", ":memory:", "c:1.sqlite",  "12:30/results",
                                    " lead",   "redis",    "file:cache",  "C:\\cache"};

typedef struct {
    arena memory;
    const char *place;
    byte_vector parts;
} reading;

static void describe(void *context) {
    reading *state = context;
    server_address parts = address_parse(&state->memory, state->place);
    text_append(
        &state->memory, &state->parts, "%s|%s|%s|%u|%u", parts.user != NULL ? parts.user : "-",
        parts.password != NULL ? parts.password : "-", parts.host, parts.port, parts.database);
}

static void check_address(size_t row) {
    reading state = {.place = addresses[row].place};
    ck_assert(cache_is_url(state.place));
    ck_assert_str_eq(cache_public_name(test_arena(), state.place), addresses[row].shown);
    failure caught;
    if (attempt_run(&state.memory, &caught, describe, &state))
        ck_assert_str_eq(text_string(&state.memory, &state.parts), addresses[row].parts);
    else
        ck_assert_ptr_eq(strstr(caught.message, addresses[row].parts), caught.message);
    arena_release(&state.memory);
}

START_TEST(addresses_are_read_and_shown_without_secrets) {
    for (size_t row = 0; row < ARRAY_LENGTH(addresses); row++)
        check_address(row);
}
END_TEST

START_TEST(other_names_are_files) {
    for (size_t row = 0; row < ARRAY_LENGTH(files); row++) {
        ck_assert_msg(!cache_is_url(files[row]), "%s", files[row]);
        ck_assert_str_eq(cache_public_name(test_arena(), files[row]), files[row]);
    }
}
END_TEST

TEST_SUITE("address", addresses_are_read_and_shown_without_secrets, other_names_are_files)
